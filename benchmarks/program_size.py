"""The size of the paper's program as the ontology grows, and the degree of that growth.

python benchmarks/program_size.py
"""

from __future__ import annotations

import tempfile
import time
from math import log
from pathlib import Path
from random import Random

from measure import markdown

import omqx


def ontology(names: int) -> str:
    """In normal form, with one axiom of each of (N1), (N2) and (N3) for every two names."""
    random = Random(names)
    lines = ["q(?x) :- A0(?x)"]
    for number in range(0, names, 2):
        a, b, c = (f"A{random.randrange(names)}" for _ in range(3))
        lines += [
            f"A{number} ⊑ A{number + 1} ⊔ {a}",
            f"A{number} ⊑ ∃r{number % 3}.{b}",
            f"A{number + 1} ⊑ ∀r{number % 3}.{c}",
        ]
    return "\n".join(lines)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ontology.omq")
        for variant, closed in (("closed", ["A1"]), ("positive", [])):
            before = None
            for names in (10, 20, 50, 100, 200):
                path.write_text(ontology(names), encoding="utf-8")
                start = time.perf_counter()
                translation = omqx.translate(path, closed=closed, rewriting="paper")
                size, seconds = len(translation.program.encode()), time.perf_counter() - start
                degree = f"{log(size / before[1]) / log(names / before[0]):.2f}" if before else ""
                rows.append(
                    [variant, names, f"{translation.stats['rules']:,}", f"{size:,}", degree, f"{seconds:.2f}"]
                )
                before = (names, size)
    print(markdown(["Variant", "Concept names", "Rules", "Bytes", "Degree", "Seconds"], rows), end="")


if __name__ == "__main__":
    main()
