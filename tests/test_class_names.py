"""In the source, the name of a class has one meaning."""

import ast
from collections import defaultdict


def test_no_other_class_or_type_alias_has_the_name_of_a_class(root):
    homes, classes = defaultdict(list), set()
    for folder in ("src", "backends", "conformance"):
        for path in (root / folder).rglob("*.py"):
            for node in ast.parse(path.read_text("utf-8")).body:
                if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                    classes.add(node.name)
                    homes[node.name].append(path)
                elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                    homes[node.targets[0].id].append(path)
    assert "Reasoner" in classes
    assert {name: homes[name] for name in classes if len(homes[name]) > 1} == {}
