import re
import sqlite3
from contextlib import closing

import pytest

from omqx.options import Options
from omqx.pipeline.mapping import show_mapping

NAMESPACE = "http://e/"


class Tables:
    """Writes an ontology and tables, and gives their facts as short lines, such as `ann worksIn w1`.

    A file called .db is given as SQL. Unless there is a mapping, the R2RML that omqx writes must agree.
    """

    def __init__(self, folder):
        self.folder = folder
        self._runs = 0

    def write(self, axioms, files):
        self._runs += 1
        folder = self.folder / str(self._runs)
        (folder / "data").mkdir(parents=True)
        (folder / "o.omq").write_text(f"omq 2\nprefix : <{NAMESPACE}>\n{axioms}", "utf-8")
        for name, content in files.items():
            (path := folder / "data" / name).parent.mkdir(parents=True, exist_ok=True)
            if callable(content):
                content(path)
            elif name.endswith(".db"):
                with closing(sqlite3.connect(path)) as database:
                    database.executescript(content)
            else:
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / "o.omq", folder / "data"

    def __call__(self, axioms, files, *columns, **options):
        ontology, data = self.write(axioms, files)
        given = Options(ontology, data=options.pop("data", data), columns=columns, **options)
        shown = show_mapping(given, "ntriples")
        self.warnings, self.summary = "\n".join(shown.warnings), show_mapping(given, "table").text
        if given.mapping is None:
            self.r2rml = show_mapping(given, "r2rml").text
            (mapping := data.parent / "written.ttl").write_text(self.r2rml, "utf-8")
            again = Options(None, data=given.data, mapping=mapping, quotes=given.quotes)
            assert show_mapping(again, "ntriples").text == shown.text
        text = shown.text.replace("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "a")
        text = re.sub(r"<(?:http://e/|http://www.w3.org/[^#>]*#)([^>]*)>", r"\1", text)
        return {line.removesuffix(" .") for line in text.split("\n") if line}


@pytest.fixture
def tables(tmp_path):
    return Tables(tmp_path)
