import os
import signal
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import pytest

import omqx
from omqx.solve import pgass

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses shell scripts and /proc")

BANNERS = {"dlv": "DLV [build BEN/Dec 17 2012]", "dlv2": "DLV 2.0"}


@pytest.fixture
def fake(write, monkeypatch):
    def fake(solver, script, banner=None):
        path = write(
            solver, f'#!/bin/sh\n[ "$1" = -help ] && echo "{banner or BANNERS[solver]}" && exit\n{script}\n'
        )
        path.chmod(0o755)
        monkeypatch.setenv(f"OMQX_{solver.upper()}", str(path))

    return fake


@pytest.fixture
def pigeons(write):
    """Fourteen pigeons that need a hole each, and thirteen holes: no solver finishes this."""
    lines = [f"P ⊑ ∃in.H{n}" for n in range(14)] + [f"H{n} ⊑ Hole" for n in range(14)]
    lines += [f"H{m} ⊓ H{n} ⊑ ⊥" for m, n in combinations(range(14), 2)] + [f"Hole(h{n})" for n in range(13)]
    return write("pigeons.omq", "\n".join([*lines, "closed Hole", "P(p)", "q(?x) :- P(?x)"]))


def wait_until(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("name", BANNERS)
@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo oops >&2; exit 1", "exit code 1: oops"),
        ("kill -SEGV $$", "signal 11"),
        ("echo Safety Error", "not a result: Safety Error"),
        ("true", "not a result: nothing"),
        ("echo '{answer(2,3), answ'", "not a result"),
        ("exec sleep 60", "out of time"),
    ],
)
def test_a_broken_solver_is_exit_5_and_never_an_empty_answer(cli, courses, fake, name, script, message):
    fake(name, script)
    done = cli("answer", courses, "--target", name, "--timeout", "1" if "sleep" in script else "100")
    assert (done.code, done.out) == (5, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("banner", "message"), [("Delve is a debugger", "Go debugger"), ("DLV 2.0", "is DLV2")]
)
def test_another_program_called_dlv(cli, courses, fake, banner, message):
    fake("dlv", "true", banner)
    done = cli("answer", courses, "--target", "dlv")
    assert done.code == 5
    assert message in done.err


def test_a_missing_solver(cli, courses, monkeypatch):
    monkeypatch.delenv("OMQX_DLV", raising=False)
    monkeypatch.setenv("PATH", "")
    assert cli("answer", courses, "--target", "dlv").code == 5
    assert "solver\tdlv\tno" in cli("backends").out


def test_a_crash_of_a_library_solver(courses, monkeypatch):
    pytest.importorskip("pgass")
    monkeypatch.setattr(pgass, "_query", lambda _: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(omqx.SolverError, match="signal 9"):
        omqx.answer(courses, solver="pgass")


def test_timeout(pigeons):
    with pytest.raises(omqx.SolverError, match="out of time"):
        omqx.answer(pigeons, timeout=0.5)


def test_many_models_do_not_hold_a_solver_up(ask, solver):
    facts = "".join(f"A(a{n})\n" for n in range(40))
    assert len(ask(f"A ⊑ B ⊔ C\nB ⊑ D\nC ⊑ D\n{facts}q(?x) :- D(?x)", solver=solver, timeout=60)) == 40


def test_ctrl_c_stops_the_embedded_solver(pigeons):
    with subprocess.Popen(
        [sys.executable, "-m", "omqx", "answer", pigeons], stderr=subprocess.PIPE, text=True
    ) as child:
        # The main thread, the one for progress, and the solver's.
        assert wait_until(lambda: len(os.listdir(f"/proc/{child.pid}/task")) >= 3)
        child.send_signal(signal.SIGINT)
        assert (child.wait(30), child.stderr.read()) == (130, "omqx: interrupted\n")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_child_outlives_omqx(courses, fake, tmp_path, how):
    pid = tmp_path / "pid"
    fake("dlv2", f"echo $$ > {pid}.new; mv {pid}.new {pid}; exec sleep 600")
    with subprocess.Popen([sys.executable, "-m", "omqx", "answer", courses, "--target", "dlv2"]) as child:
        assert wait_until(pid.exists)
        child.send_signal(how)
    assert wait_until(lambda: not is_running(pid.read_text().strip()))


def test_progress_shows_on_a_terminal(pigeons):
    ours, theirs = os.openpty()
    subprocess.run(
        [sys.executable, "-m", "omqx", "answer", pigeons, "--timeout", "3"], stderr=theirs, check=False
    )
    assert b"omqx: solving with clingo (2 s)" in os.read(ours, 10_000)


def test_long_tables_reach_the_solver_whole(ask, solver):
    facts = "".join(f"r(a{n}, b{n})\nB(b{n + n % 2})\n" for n in range(300))
    answers = ask(f"{facts}q(?x, ?y) :- r(?x, ?y), B(?y)", solver=solver)
    assert answers == sorted(f"a{n} b{n}" for n in range(0, 300, 2))


TWO_SPLITS = """Item ⊑ Red ⊔ Blue; Item ⊑ Small ⊔ Large
Red ⊓ Small ⊑ Bright; Red ⊓ Large ⊑ Bright; Blue ⊓ Large ⊑ Bright; Blue ⊓ Small ⊓ Lit ⊑ Bright
q(?x) :- Bright(?x)
"""


@pytest.mark.parametrize("timeout", [None, 600])
def test_answers_that_each_need_two_case_splits(ask, timeout):
    facts = "".join(f"Item(i{n})\nLit(i{n - n % 3})\n" for n in range(450))
    assert ask(TWO_SPLITS + facts, timeout=timeout) == sorted(f"i{n}" for n in range(0, 450, 3))
    assert ask(f"{TWO_SPLITS}{facts}(¬Bright)(i3)", timeout=timeout) is None


def test_what_holds_in_every_case_becomes_a_rule(write):
    path = write("o.omq", TWO_SPLITS + "Item ⊑ Lit")
    assert "c_Bright(X) :- c_Item(X)." in omqx.translate(path).program
    assert "c_Bright(X) :- c_Item(X)." not in omqx.translate(path, optimize=False).program
