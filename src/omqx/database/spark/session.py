"""Starts Spark's driver, says why if it cannot, and stops it when the last user has gone.

A process can have one Spark context. One that the calling program has started is used, and left running.
"""

from __future__ import annotations

import logging
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omqx.errors import InputError, SolverError
from omqx.runtime import progress, scratch
from omqx.runtime.deadline import Deadline

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_CONNECT_SECONDS = 10
_ADDRESS = re.compile(r"\[?(.+?)\]?:(\d{1,5})")
_ON_THIS_MACHINE = re.compile(r"local|spark://(?:localhost|127\.0\.0\.1):\d+$")

_lock = threading.Lock()
_users = 0
_started = ExitStack()


@contextmanager
def session(master: str | None, deadline: Deadline) -> Iterator[SparkSession]:
    """A session with its own tables and settings."""
    global _users
    try:
        import pyarrow  # noqa: F401
        from pyspark import SparkContext
        from pyspark.sql import SparkSession
    except ImportError as error:
        hint = "install omqx with its extra: pip install '.[spark]'"
        raise SolverError(f"--engine spark needs {error.name}", hint=hint) from None
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")  # omqx uses none of it.
    # Py4J logs a traceback at Ctrl-C, and Spark the failures that omqx is about to report itself.
    logging.getLogger().addFilter(_is_not_from_py4j)
    for name in ("py4j", "SQLQueryContextLogger", "DataFrameQueryContextLogger"):
        logging.getLogger(name).disabled = True
    with _lock:
        context = SparkContext._active_spark_context
        if context and master and context.master != master:
            raise InputError(f"this process is connected to the Spark master {context.master} already")
        if not context:
            with ExitStack() as stack:
                context = _start(master or "local[*]", deadline, stack)
                _started.push(stack.pop_all())
        _users += 1
    try:
        yield SparkSession(context).newSession()
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _started.close()


def _is_not_from_py4j(record: logging.LogRecord) -> bool:
    return "py4j" not in record.pathname


def _start(master: str, deadline: Deadline, stack: ExitStack) -> Any:
    from pyspark import SparkConf, SparkContext
    from pyspark.java_gateway import launch_gateway

    _check_java()
    if master.startswith("spark://"):
        _check_reachable(master, deadline)
    progress.report("starting Spark")
    folder = Path(stack.enter_context(scratch.folder()))
    settings = {
        "spark.master": master,
        "spark.app.name": "omqx",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    variables = {"SPARK_LOCAL_DIRS": str(folder)}
    if _ON_THIS_MACHINE.match(master):
        settings |= dict.fromkeys(("spark.driver.host", "spark.driver.bindAddress"), "127.0.0.1")
        variables |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    log = folder / "driver.log"
    try:
        with _environment(variables), _interrupts_kept(), log.open("wb") as output:
            conf = SparkConf(loadDefaults=False).setAll(list(settings.items()))
            gateway = SparkContext._gateway
            if not gateway:
                process = {"stdout": output, "stderr": output, "cwd": folder}
                gateway = launch_gateway(conf, process)  # type: ignore[no-untyped-call]
                stack.callback(_end, gateway)
            with _ending_at(deadline, gateway):
                context = SparkContext(conf=conf, gateway=gateway)
    except Exception as error:  # Py4J and Spark have no common class of errors.
        deadline.check()
        lines = [*log.read_text(errors="replace").splitlines(), *str(error).splitlines()]
        cause = next((line for line in lines if re.search(r"(Exception|Error): ", line)), lines[-1])
        hint = "Spark needs Java 17 or later, and a master such as spark://HOST:7077 or local[4]"
        raise SolverError(f"Spark did not start: {cause.strip(': ')}", hint=hint) from None
    if master.startswith("local-cluster"):  # Its workers write into Spark's own folder.
        from pyspark.find_spark_home import _find_spark_home

        stack.callback(shutil.rmtree, Path(_find_spark_home(), "work", context.applicationId), True)
    stack.callback(_stop, context)
    context.setLogLevel("ERROR")
    return context


def _check_java() -> None:
    home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=os.path.join(home, "bin") if home else None):
        where = f"in JAVA_HOME, {home}" if home else "on PATH"
        hint = "install Java 17 or later, or use --engine duckdb"
        raise SolverError(f"Spark needs Java, and there is none {where}", hint=hint)


def _check_reachable(master: str, deadline: Deadline) -> None:
    """Spark itself would try for a minute, and then blame something else."""
    for address in master.removeprefix("spark://").split(","):
        if not (parts := _ADDRESS.fullmatch(address)) or int(parts[2]) > 65535:
            raise InputError(f"--master is not of the form spark://HOST:PORT: {master}")
        deadline.check()
        try:
            seconds = min(deadline.remaining() or _CONNECT_SECONDS, _CONNECT_SECONDS)
            socket.create_connection((parts[1], int(parts[2])), seconds).close()
            return
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
    raise SolverError(f"the Spark master {master} cannot be reached: {cause}")


@contextmanager
def _environment(variables: dict[str, str]) -> Iterator[None]:
    """PySpark reads some settings only from there. What the user has set wins."""
    added = {name: value for name, value in variables.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


@contextmanager
def _interrupts_kept() -> Iterator[None]:
    """A new context takes over Ctrl-C for the whole process."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, handler)


@contextmanager
def _ending_at(deadline: Deadline, gateway: Any) -> Iterator[None]:
    remaining = deadline.remaining()
    if remaining is None or not gateway.proc:
        yield
        return
    timer = threading.Timer(remaining, gateway.proc.terminate)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _stop(context: Any) -> None:
    with suppress(Exception):  # The driver may be gone already, and that has been reported.
        context.stop()


def _end(gateway: Any) -> None:
    """Java exits when its standard input closes, and removes its own temporary files."""
    from pyspark import SparkContext

    SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None
    with suppress(Exception):
        gateway.close()
    gateway.proc.stdin.close()
    try:
        gateway.proc.wait(20)
    except subprocess.TimeoutExpired:
        gateway.proc.kill()
        gateway.proc.wait()
