"""Which names of a `.omq` file are classes, roles and data properties, told by how the file uses them."""

from __future__ import annotations

from collections.abc import Callable

from omqx.model.document import Signature
from omqx.model.terms import OWL, Literal, local_name
from omqx.read.names import Ref
from omqx.read.omq.syntax import Expression, Line
from omqx.read.query.patterns import WrittenAtom, WrittenPath


def infer_kinds(lines: list[Line], iri_of: Callable[[Ref], str], known: Signature) -> Signature:
    """The signature of the file. `known` is that of the files before it."""
    uses = _Uses(iri_of)
    for line in lines:
        uses.line(line)
    classes, roles, data = uses.classes, uses.roles, uses.data
    for iri in uses.binary | uses.with_literal | {iri for pair in uses.alike for iri in pair}:
        for here, before in ((roles, known.roles), (data, known.data_properties)):
            if iri in before:
                here.add(iri)
        if iri in known.classes and iri not in uses.binary | uses.with_literal:
            classes.add(iri)
    data |= uses.with_literal - roles
    for group in _groups(uses.alike):
        kinds = [kind for kind in (classes, roles, data) if not kind.isdisjoint(group)]
        # With no other sign, follow the paper: roles start in lower case.
        is_role = not uses.binary.isdisjoint(group) or all(local_name(iri)[:1].islower() for iri in group)
        (kinds[0] if kinds else roles if is_role else classes).update(group - classes - roles - data)
    roles |= uses.binary - data
    return Signature(classes - {OWL + "Thing", OWL + "Nothing"}, roles, data)


def _groups(pairs: list[tuple[str, str]]) -> list[set[str]]:
    groups: dict[str, set[str]] = {}
    for first, second in pairs:
        small, large = sorted((groups.get(first, {first}), groups.get(second, {second})), key=len)
        large |= small
        groups.update(dict.fromkeys([*small, first, second], large))
    return list({id(group): group for group in groups.values()}.values())


class _Uses:
    """`binary` may be roles or data properties; the two names of a pair in `alike` are of one kind."""

    def __init__(self, iri_of: Callable[[Ref], str]) -> None:
        self.iri_of = iri_of
        self.classes: set[str] = set()
        self.roles: set[str] = set()
        self.data: set[str] = set()
        self.binary: set[str] = set()
        self.with_literal: set[str] = set()
        self.alike: list[tuple[str, str]] = []

    def line(self, line: Line) -> None:
        parts = line.parts
        match line.keyword, parts:
            case "⊑" | "≡", (Ref() as first, Ref() as second):
                self.alike.append((self.iri_of(first), self.iri_of(second)))
            case "⊑" | "≡", _ if any(
                isinstance(part, Expression) and part.operator == "inverse" for part in parts
            ):
                for part in parts:
                    self.role(part)
            case "fact", (Ref() as name,):
                self.atom(WrittenAtom(name, line.terms, line.position))
            case "assert", (Expression("not", (Ref() as name,)),) if len(line.terms) == 2:
                self.atom(WrittenAtom(name, line.terms, line.position))
            case "⊑" | "≡" | "assert" | "disjoint" | "class", _:
                for part in parts:
                    self.concept(part)
            case "role" | "transitive" | "symmetric", _:
                for part in parts:
                    self.role(part)
            case "data", _:
                self.data.update(self.iri_of(part) for part in parts if isinstance(part, Ref))
            case "rule", _:
                for atom in line.head + line.body:
                    self.atom(atom)

    def atom(self, atom: WrittenAtom) -> None:
        if isinstance(atom.predicate, WrittenPath):
            self.roles.update(self.iri_of(part) for part in atom.predicate.operands if isinstance(part, Ref))
        elif atom.predicate:
            last = atom.terms[-1] if atom.terms else None
            binary = (
                self.with_literal
                if isinstance(last, Literal)
                else self.roles
                if isinstance(last, Ref)
                else self.binary
            )
            (self.classes if len(atom.terms) == 1 else binary).add(self.iri_of(atom.predicate))

    def role(self, part: Expression | Ref) -> None:
        if isinstance(part, Ref):
            self.roles.add(self.iri_of(part))
        elif part.operator == "inverse":
            self.role(part.operands[0])

    def concept(self, part: Expression | Ref) -> None:
        match part:
            case Ref():
                self.classes.add(self.iri_of(part))
            case Expression("exists", (Ref() as name, Expression("top"))):
                self.binary.add(self.iri_of(name))
            case Expression("exists" | "forall", (role, filler)):
                self.role(role)
                self.concept(filler)
            case Expression("not" | "and" | "or", operands):
                for operand in operands:
                    self.concept(operand)
