"""Seeded workloads whose answers are known by construction.

    python benchmarks/workloads.py KIND SIZE FOLDER

The folder gets ontology.omq (axioms, closed predicates, query), data/ (CSV with a header) and answers.tsv.

parcels   SIZE parcels and SIZE/20 depots. Depot is closed, and the query asks for the edge to it
cities    The same, but several depots are cold. Which one is unknown; their city is certain
rota      SIZE shifts in wards of five. Each needs a nurse whom a closed table allows, by day or by night
audit     SIZE orders. The table of approvals is closed; which orders are certainly fine?
parts     SIZE parts in a tree under a transitive role, with a covering axiom; nothing is closed
"""

import csv
import random
import sys
from pathlib import Path


def parcels(size, rng):
    depots = [f"d{n}" for n in range(max(2, size // 20))]
    frozen = [f"p{n}" for n in range(size) if rng.random() < 0.3]
    others = sorted({f"p{n}" for n in range(size)} - set(frozen))
    scanned = [(p, depots[rng.randrange(1, len(depots))]) for p in others if rng.random() < 0.3]
    axioms = "Parcel ⊑ ∃heldAt.Depot\nFrozen ⊑ ∀heldAt.¬Warm\nclosed Depot\nq(?x, ?y) :- heldAt(?x, ?y)"
    tables = {
        "Parcel": [(f"p{n}",) for n in range(size)],
        "Frozen": [(p,) for p in frozen],
        "heldAt": scanned,
        "Depot": [(d,) for d in depots],
        "Warm": [(d,) for d in depots[1:]],
    }
    return axioms, tables, scanned + [(p, depots[0]) for p in frozen]


def cities(size, rng):
    axioms, tables, edges = parcels(size, rng)
    depots = [d for (d,) in tables["Depot"]]
    cold = {depots[0], *rng.sample(depots, len(depots) // 5)}
    city = {d: "c0" if d in cold else f"c{rng.randrange(10)}" for d in depots}
    city[depots[-1]], cold = "c1", cold - {depots[-1]}
    tables |= {"Warm": [(d,) for d in depots if d not in cold], "inCity": list(city.items())}
    axioms = axioms.replace(
        "q(?x, ?y) :- heldAt(?x, ?y)", "q(?x, ?c) :- heldAt(?x, ?d), Depot(?d), inCity(?d, ?c)"
    )
    return axioms, tables, [(p, city[d]) for p, d in edges]


def rota(size, rng):
    tables = {"Shift": [], "Night": [], "Day": [], "mayCover": [], "DayOnly": []}
    answers = []
    for n in range(size):
        shift, nurses = f"s{n}", [f"n{n // 5}x{k}" for k in range(4)]
        if n % 5 == 0:
            tables["DayOnly"] += [(nurse,) for nurse in nurses[:2]]
        allowed, night = [rng.choice(nurses[2:]), *rng.sample(nurses, rng.randint(0, 2))], rng.random() < 0.5
        tables["Shift"].append((shift,))
        tables["Night" if night else "Day"].append((shift,))
        tables["mayCover"] += [(shift, nurse) for nurse in dict.fromkeys(allowed)]
        able = {nurse for nurse in allowed if not night or nurse in nurses[2:]}
        answers += [(shift, nurse) for nurse in able if len(able) == 1]
    axioms = (
        "Shift ⊑ ∃coveredBy.⊤\ncoveredBy ⊑ mayCover\nNight ⊑ ∀coveredBy.¬DayOnly\ndisjoint Day, Night\n"
        "closed mayCover\nq(?x, ?y) :- coveredBy(?x, ?y)"
    )
    return axioms, tables, answers


def audit(size, rng):
    staff = [f"e{n}" for n in range(max(4, size // 10))]
    managers = set(staff[::2])
    approvals = {f"o{n}": rng.sample(staff, rng.randint(0, 2)) for n in range(size)}
    axioms = (
        "Order ⊓ ∃approvedBy.⊤ ⊓ ∀approvedBy.Senior ⊑ Fine\nManager ⊑ Senior\n"
        "closed approvedBy\nq(?x) :- Fine(?x)"
    )
    tables = {
        "Order": [(o,) for o in approvals],
        "Manager": [(m,) for m in sorted(managers)],
        "approvedBy": [(o, e) for o, by in approvals.items() for e in by],
    }
    return axioms, tables, [(o,) for o, by in approvals.items() if by and managers.issuperset(by)]


def parts(size, rng):
    parent = {n: rng.randrange(n // 4, n // 3 + 1) for n in range(1, size)}
    alloys = [n for n in parent if rng.random() < 0.05]
    flagged = set()
    for n in alloys:
        while n and parent[n] not in flagged:
            flagged.add(n := parent[n])
    axioms = (
        "transitive hasPart\nAlloy ⊑ Leaded ⊔ Nickeled\n∃hasPart.Leaded ⊑ Restricted\n"
        "∃hasPart.Nickeled ⊑ Restricted\n"
        "q(?x) :- Restricted(?x)"
    )
    tables = {
        "hasPart": [(f"t{up}", f"t{n}") for n, up in parent.items()],
        "Alloy": [(f"t{n}",) for n in alloys],
    }
    return axioms, tables, [(f"t{n}",) for n in flagged]


KINDS = {kind.__name__: kind for kind in (parcels, cities, rota, audit, parts)}


def generate(kind, size):
    """The text of the ontology, the rows of each table, and the answers."""
    return KINDS[kind](size, random.Random(0))


def write(kind, size, folder):
    save(*generate(kind, size), folder)


def save(axioms, tables, answers, folder):
    (folder / "data").mkdir(parents=True, exist_ok=True)
    (folder / "ontology.omq").write_text(axioms + "\n", encoding="utf-8")
    (folder / "answers.tsv").write_text("".join(sorted("\t".join(row) + "\n" for row in answers)))
    for name, rows in tables.items():
        with open(folder / "data" / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows([("id",) if name[0].isupper() else ("subject", "object"), *rows])


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[1] not in KINDS:
        sys.exit(__doc__)
    write(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
