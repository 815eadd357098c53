"""Classic DLV and DLV2. Users bring their own executable."""

from __future__ import annotations

import os
import re
import shutil
from functools import cache

from omqx.emit.lower import tie_disjunctions
from omqx.errors import SolverError
from omqx.ir import ANSWER, Program
from omqx.runtime import process
from omqx.runtime.deadline import Deadline
from omqx.solve.solver import TERM, Rows, Solver, query_line

_BANNERS = {"dlv": re.compile(r"DLV \[build"), "dlv2": re.compile(r"DLV \d")}
_TITLES = {"dlv": "classic DLV", "dlv2": "DLV2"}
_PATIENCE = 0.25


class _Dlv(Solver):
    def version(self) -> str:
        return " ".join(self._find()[1].split())

    def _find(self) -> tuple[str, str]:
        """The executable and its banner. Both DLVs, and the Go debugger, may be called `dlv`."""
        variable = f"OMQX_{self.name.upper()}"
        chosen = os.environ.get(variable)
        hint = f"set {variable} to the executable of {_TITLES[self.name]}, or use --solver clingo"
        problem = (
            f"{variable} names {chosen}, which is not an executable file" if chosen else "it is not on PATH"
        )
        for path in filter(
            None, map(shutil.which, [chosen] if chosen else dict.fromkeys([self.name, "dlv"]))
        ):
            banner = _banner(path, os.stat(path).st_mtime_ns)
            if _BANNERS[self.name].match(banner):
                return path, banner
            others = [_TITLES[name] for name, pattern in _BANNERS.items() if pattern.match(banner)]
            what = others[0] if others else "not DLV (the Go debugger Delve is also called dlv)"
            problem = f"{path} is {what}"
        raise SolverError(f"{_TITLES[self.name]} was not found: {problem}", hint=hint)

    def _run(self, options: str, text: str, deadline: Deadline) -> str:
        return process.run(self.name, [self._find()[0], *options.split()], text, deadline).strip()

    def _model(self, printed: str, arity: int) -> list[tuple[str, ...]]:
        if not (printed.startswith("{") and printed.endswith("}")):
            raise self.unreadable(printed)
        return self.rows(printed[1:-1], arity)


@cache
def _banner(path: str, _modified: int) -> str:
    try:
        printed = process.run("dlv", [path, "-help"], "", Deadline(5), exits=range(256))
    except SolverError:
        return ""
    return printed.strip().partition("\n")[0]


class ClassicDlv(_Dlv):
    name = "dlv"

    def __init__(self, guesses: bool = True) -> None:
        self._guesses = guesses

    def fitted(self, program: Program) -> Solver:
        return ClassicDlv(any(len(rule.head) > 1 or rule.negated for rule in program.rules))

    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        """DLV's own cautious mode visits every stable model. Where there are too many, omqx takes over."""
        text = program + facts
        remaining = deadline.remaining()
        if arity and self._guesses and (remaining is None or remaining > _PATIENCE):
            patience = Deadline(_PATIENCE)
            try:
                return self._by_query(text, arity, patience)
            except SolverError:
                if patience.remaining():
                    raise
            return self._by_refuting(text, arity, deadline)
        return self._by_query(text, arity, deadline)

    def _by_query(self, text: str, arity: int, deadline: Deadline) -> Rows:
        # Magic sets give wrong cautious answers with negation, hence -ODMS-.
        printed = self._run("-silent -cautious -ODMS- --", text + query_line(arity), deadline)
        if printed == "No stable model found.":
            return None
        if not arity and printed == f"{ANSWER} is cautiously false.":
            return []
        if not arity and printed == f"{ANSWER} is cautiously true.":
            return [()] if self._has_model(text, deadline) else None
        # Nothing is how it says "no answers", but also what a broken solver says.
        if arity and not printed and self._has_model(text, deadline):
            return []
        row = re.compile(", ".join([f"({TERM})"] * arity))
        matches = [row.fullmatch(line) for line in printed.split("\n")]
        if not (arity and all(matches)):
            raise self.unreadable(printed)
        return [match.groups() for match in matches if match]

    def _by_refuting(self, text: str, arity: int, deadline: Deadline) -> Rows:
        """Takes the answers of one model, and asks for a model that lacks one of them until there is none."""
        candidates = self._one_model(text, arity, deadline)
        if candidates is None:
            return self._by_query(text, arity, deadline)  # It says in words that there is no model.
        columns = ",".join(f"X{number}" for number in range(arity))
        refute = f"refuted :- candidate({columns}), not {ANSWER}({columns}).\n:- not refuted.\n"
        while candidates:
            listed = "".join(f"candidate({','.join(row)}).\n" for row in sorted(candidates))
            model = self._one_model(text + listed + refute, arity, deadline)
            if model is None:
                break
            if candidates <= model:
                raise self.unreadable("a model that breaks a constraint")
            candidates &= model
        return list(candidates)

    def _one_model(self, text: str, arity: int, deadline: Deadline) -> set[tuple[str, ...]] | None:
        printed = self._run(f"-silent -n=1 -filter={ANSWER} --", text, deadline)
        return set(self._model(printed, arity)) if printed else None

    def _has_model(self, text: str, deadline: Deadline) -> bool:
        printed = self._run("-silent -n=1 -filter=nosuch --", text, deadline)
        if printed not in ("", "{}"):
            raise self.unreadable(printed)
        return bool(printed)


class Dlv2(_Dlv):
    name = "dlv2"
    passes = (tie_disjunctions,)

    def cautious(self, program: str, facts: str, arity: int, deadline: Deadline) -> Rows:
        # Its projection rewriting crashes DLV 2.0 on some programs.
        options = f"--silent --no-projection --query-algorithm=ict --filter={ANSWER}/{arity} --stdin"
        printed = self._run(options, program + facts, deadline)
        if printed == "INCOHERENT":
            return None
        return self._model(printed, arity)
