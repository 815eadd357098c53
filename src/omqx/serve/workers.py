"""A process for each request, so that one can be stopped, or crash, and leave nothing behind.

    server ──"start 7", socket──▶ nursery ──fork──▶ worker 7 ◀──job, reply──▶ server

The nursery is forked before the server has a thread or a client, and does nothing but fork and end workers.
So every worker starts from the same state: the files as they were loaded.
"""

from __future__ import annotations

import asyncio
import gc
import os
import pickle
import resource
import signal
import socket
import struct
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Generic, NoReturn, TypeVar

from omqx.runtime.process import die_with_parent
from omqx.serve import limits
from omqx.serve.replies import UNAVAILABLE, Reply, failure, reply_to

T = TypeVar("T")
Work = Callable[[T], Reply]

_NUMBER = struct.Struct("q")


class Workers(Generic[T]):
    """Each job is called with `loaded`. The nursery has no use for the sockets in `others`."""

    def __init__(self, loaded: T, others: Iterable[socket.socket] = ()) -> None:
        self._orders, theirs = socket.socketpair()
        self._numbers = count()
        self._free = asyncio.Semaphore(limits.AT_ONCE)
        # The collector would write to every object, and so make each worker copy them all.
        gc.freeze()
        self._nursery = os.fork()
        if not self._nursery:
            for unused in (self._orders, *others):
                unused.close()
            _as_process(lambda: _nurse(theirs, loaded))
        theirs.close()

    def close(self) -> None:
        self._orders.close()
        os.waitpid(self._nursery, 0)

    async def run(self, job: Work[T]) -> Reply:
        """To cancel this ends the worker."""
        async with self._free:
            order = _NUMBER.pack(next(self._numbers))
            ours, theirs = socket.socketpair()
            try:
                with theirs:
                    socket.send_fds(self._orders, [order], [theirs.fileno()])
                return await _exchange(ours, job)
            except (OSError, EOFError):
                return failure(UNAVAILABLE, "the query's process ended early, most likely for lack of memory")
            finally:
                ours.close()
                with suppress(OSError):
                    self._orders.sendall(order)


async def _exchange(connection: socket.socket, job: Work[T]) -> Reply:
    reader, writer = await asyncio.open_connection(sock=connection, limit=2**22)
    try:
        writer.write(pickle.dumps(job))
        (size,) = _NUMBER.unpack(await reader.readexactly(_NUMBER.size))
        reply: Reply = pickle.loads(await reader.readexactly(size))
        return reply
    finally:
        writer.transport.abort()


def _as_process(work: Callable[[], None]) -> NoReturn:
    try:
        work()
    finally:
        os._exit(0)


def _nurse(orders: socket.socket, loaded: T) -> None:
    """An order with a socket starts a worker, and the same order without one ends it."""
    os.setsid()  # Ctrl-C is for the server, whose end closes `orders`.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    workers: dict[bytes, int] = {}
    try:
        while (received := socket.recv_fds(orders, _NUMBER.size, 1))[0]:
            order, sockets, *_ = received
            if sockets:
                with socket.socket(fileno=sockets[0]) as connection, suppress(OSError):
                    workers[order] = _start(connection, orders, loaded)
            elif order in workers:
                _end(workers.pop(order))
    finally:
        for worker in workers.values():
            _end(worker)


def _start(connection: socket.socket, orders: socket.socket, loaded: T) -> int:
    worker = os.fork()
    if not worker:
        orders.close()
        _as_process(lambda: _work(connection, loaded))
    return worker


def _end(worker: int) -> None:
    """Its number is not given to another process before it is waited for."""
    for kill in (os.killpg, os.kill):  # It has a group, with its solvers, only once it has begun.
        with suppress(OSError):
            kill(worker, signal.SIGKILL)
    os.waitpid(worker, 0)


def _work(connection: socket.socket, loaded: T) -> None:
    os.setpgid(0, 0)
    die_with_parent()
    _limit_memory()
    connection.setblocking(True)
    job: Work[T] = pickle.load(connection.makefile("rb"))
    try:
        reply = job(loaded)
    except Exception as error:
        reply = reply_to(error)
    if len(reply.body) > limits.RESULT_BYTES:
        message = f"the result has more than {limits.RESULT_BYTES >> 20} MiB, which is the limit"
        reply = failure(400, f"{message}\nhint: ask for it in parts, with LIMIT and OFFSET")
    pickled = pickle.dumps(reply)
    connection.sendall(_NUMBER.pack(len(pickled)))
    connection.sendall(pickled)


def _limit_memory() -> None:
    """Beyond what the loaded files take. Only Linux tells how much that is."""
    with suppress(OSError, ValueError):
        loaded = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        _, most = resource.getrlimit(resource.RLIMIT_DATA)
        resource.setrlimit(resource.RLIMIT_DATA, (loaded + limits.MEMORY_BYTES, most))
