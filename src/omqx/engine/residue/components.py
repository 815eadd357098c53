"""Clauses that share no atom are independent: their models combine freely."""

from __future__ import annotations

from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from omqx.engine.residue.clauses import Clauses, Flags, Integers

_COLOURING_ROUNDS = 3


def labels(clauses: Clauses, atoms: int) -> Integers:
    """For each atom, the least atom of its component. Trees are hooked together and flattened in turns."""
    atom = clauses.atom
    together = clauses.row[1:] == clauses.row[:-1]
    left, right = atom[1:][together], atom[:-1][together]
    root = numpy.arange(atoms, dtype=numpy.int32)
    while len(left):
        numpy.minimum.at(root, numpy.maximum(left, right), numpy.minimum(left, right))
        while not numpy.array_equal(higher := root[root], root):
            root = higher
        left, right = root[left], root[right]
        apart = left != right
        left, right = left[apart], right[apart]
    return root


class Distinct(NamedTuple):
    """One component of each kind, renumbered so that each has a run of atoms and a run of rows.

    `twin` gives for each atom of the input the atom that plays its part here, or 0 if it is in no clause.
    `atom_starts` and `row_starts` have an entry for each kind, and then the end.
    """

    clauses: Clauses
    twin: Integers
    atom_starts: Integers
    row_starts: Integers
    components: int


def distinct(clauses: Clauses, asked: Flags) -> Distinct:
    """Components are of one kind if they are the same, literal for literal, once their atoms are numbered
    in order of colour. Colours only help equal components to look equal: a clash costs time, nothing else.
    """
    clauses, old = clauses.renumbered()
    wanted, atom, starts = asked[old], clauses.atom, clauses.starts
    component = numpy.cumsum(
        labels_are_roots := (root := labels(clauses, len(old))) == numpy.arange(len(old))
    )
    component, count = (component - 1)[root], int(labels_are_roots.sum())  # Component 0 is the atom 0.
    order = _sorted_by(
        component, _colours(clauses, wanted) if count > 2 else numpy.zeros(len(old), numpy.uint64)
    )
    first_atom = _starts(component, count)
    local = numpy.empty(len(old), numpy.int32)
    local[order] = numpy.arange(len(old)) - first_atom[component[order]]

    code = local[atom] * 4 + wanted[atom] * 2 + (clauses.literal < 0)
    owner = component[atom[starts[:-1]]]
    rows = _sorted_by(owner, numpy.add.reduceat(_mixed(code), starts[:-1]))
    place = numpy.empty(len(rows), numpy.int64)
    place[rows] = numpy.arange(len(rows))
    order = numpy.argsort(place[clauses.row] << 32 | code, kind="stable")
    row, first_row = place[clauses.row[order]], _starts(owner, count)
    home, bound = owner[rows][row], clauses.bound[rows]
    cells = (row - first_row[home], code[order], clauses.weight[order], bound[row])
    text = numpy.column_stack([cell.astype(numpy.int32) for cell in cells]).tobytes()
    ends = (_starts(home, count) * 4 * len(cells)).tolist()
    seen: dict[bytes, int] = {}
    model = numpy.array([seen.setdefault(text[ends[n] : ends[n + 1]], n) for n in range(count)])

    kept = model == numpy.arange(count)
    offsets = numpy.concatenate([[0], numpy.cumsum(numpy.diff(first_atom) * kept)])
    new = (offsets[model[component]] + local).astype(numpy.int32)
    literal = (new[atom] * numpy.sign(clauses.literal))[order]
    result = Clauses(row, literal, clauses.weight[order], bound).of_rows(kept[owner[rows]])
    twin = numpy.zeros(len(asked), numpy.int32)
    twin[old] = new
    atom_starts = numpy.append(offsets[:-1][kept], offsets[-1])[1:]
    return Distinct(result, twin, atom_starts, numpy.cumsum(numpy.diff(first_row)[kept]), count - 1)


def _starts(groups: Integers, count: int) -> Integers:
    return numpy.concatenate([[0], numpy.cumsum(numpy.bincount(groups, minlength=count))])


def _sorted_by(groups: Integers, hashes: NDArray[numpy.uint64]) -> Integers:
    return numpy.argsort(
        groups.astype(numpy.uint64) << numpy.uint64(32) | hashes >> numpy.uint64(32), kind="stable"
    )


def _mixed(numbers: Integers | NDArray[numpy.uint64]) -> NDArray[numpy.uint64]:
    mixed = (numbers.astype(numpy.uint64) + numpy.uint64(1)) * numpy.uint64(0x9E3779B97F4A7C15)
    mixed ^= mixed >> numpy.uint64(29)
    return mixed * numpy.uint64(0xBF58476D1CE4E5B9)


def _colours(clauses: Clauses, asked: Flags) -> NDArray[numpy.uint64]:
    """Atoms with the same surroundings, up to a few clauses away, get the same colour."""
    atom, starts, denied = clauses.atom, clauses.starts[:-1], clauses.literal < 0
    colour = _mixed(asked.astype(numpy.int32))
    for _ in range(_COLOURING_ROUNDS):
        own = _mixed(colour[atom] + denied)
        numpy.add.at(colour, atom, _mixed(numpy.add.reduceat(own, starts)[clauses.row] ^ own))
    return colour


def around(clauses: Clauses, seeds: Flags, hub: int | None = None) -> Flags:
    """The atoms in a component with a seed. Other atoms in more than `hub` clauses then connect nothing."""
    if hub is not None:
        plain = (numpy.bincount(clauses.atom, minlength=len(seeds)) <= hub) | seeds
        clauses = clauses.of_rows(clauses.bound > 0, plain[clauses.atom])
    root = labels(clauses, len(seeds))
    touched = numpy.zeros(len(seeds), numpy.bool_)
    touched[root[seeds]] = True
    return touched[root]
