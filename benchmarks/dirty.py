"""The workloads with 1% of their rows spoilt, whose suspects and tolerant answers are known by construction.

    python benchmarks/dirty.py KIND SIZE FOLDER

The folder gets what workloads.py writes, with the tolerant answers, and suspects.tsv.

parcels   Frozen parcels are scanned at warm depots
thawed    The same, and the one cold depot is warm as well, which only the choice of a depot shows
rota      Shifts have no nurse, or one whom the table does not allow, or are by day and by night. Some night
          shifts have only day nurses, which only the choice of a nurse shows
"""

import random
import sys
from collections import defaultdict
from pathlib import Path

import workloads


def parcels(size, rng):
    axioms, tables, _ = workloads.generate("parcels", size)
    scanned = list(tables["heldAt"])
    spoilt = [(p, rng.choice(tables["Warm"])[0]) for (p,) in rng.sample(tables["Frozen"], size // 100)]
    tables["heldAt"] += spoilt
    suspects = {fact for p, d in spoilt for fact in (("Frozen", p), ("heldAt", p, d), ("Warm", d))}
    # A depot that is no longer known to be warm can hold any frozen parcel, so none has a certain one.
    return axioms, tables, scanned, suspects


def thawed(size, rng):
    axioms, tables, answers, suspects = parcels(size, rng)
    tables["Warm"] = tables["Depot"]
    suspects |= {(name, p) for (p,) in tables["Frozen"] for name in ("Parcel", "Frozen")}
    return axioms, tables, answers, suspects | {("Warm", d) for (d,) in tables["Depot"]}


def rota(size, rng):
    axioms, tables, _ = workloads.generate("rota", size)
    allowed, suspects, tables["coveredBy"] = defaultdict(list), set(), []
    for shift, nurse in tables["mayCover"]:
        allowed[shift].append(nurse)
    for number, (shift,) in enumerate(rng.sample(tables["Night"], size // 100)):
        ward = int(shift[1:]) // 5
        if number % 4 == 0:
            allowed[shift] = []
            suspects.add(("Shift", shift))
        elif number % 4 == 1:
            tables["coveredBy"].append((shift, "stranger"))
            suspects.add(("coveredBy", shift, "stranger"))
        elif number % 4 == 2:
            tables["Day"].append((shift,))
            suspects |= {("Day", shift), ("Night", shift)}
        else:
            allowed[shift] = [f"n{ward}x0", f"n{ward}x1"]
            suspects |= {("Shift", shift), ("Night", shift), *(("DayOnly", n) for n in allowed[shift])}
    tables["mayCover"] = [(shift, nurse) for shift, nurses in allowed.items() for nurse in nurses]
    classes = ("Shift", "Night", "DayOnly")
    left = {name: {x for (x,) in tables[name] if (name, x) not in suspects} for name in classes}
    answers = []
    for shift in left["Shift"]:
        able = [n for n in allowed[shift] if shift not in left["Night"] or n not in left["DayOnly"]]
        if len(able) == 1:
            answers.append((shift, able[0]))
    return axioms, tables, answers, suspects


KINDS = {kind.__name__: kind for kind in (parcels, thawed, rota)}


def write(kind, size, folder):
    axioms, tables, answers, suspects = KINDS[kind](size, random.Random(1))
    workloads.save(axioms, tables, answers, folder)
    (folder / "suspects.tsv").write_text("".join(sorted("\t".join(fact) + "\n" for fact in suspects)))


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[1] not in KINDS:
        sys.exit(__doc__)
    write(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
