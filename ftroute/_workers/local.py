"""Workers as processes of this machine, each with a pipe of its own.

A pool from the standard library would fail every task when one worker is killed.
"""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from ftroute._workers.crash import Crash, attempt

T = TypeVar("T")
R = TypeVar("R")

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
"""A fork shares the work with its parent. A spawned process gets it pickled."""


def run_locally(
    work: Callable[[T], R], tasks: Iterator[T], jobs: int, apart: bool
) -> Generator[tuple[T, R | Crash], None, None]:
    workers: list[_Worker] = []

    def hire(most: int) -> None:
        for task in islice(tasks, most):
            workers.append(_Worker(work, task))

    try:
        hire(jobs)
        while workers:
            ready = wait([worker.pipe for worker in workers])
            for worker in [each for each in workers if each.pipe in ready]:
                task, result = worker.task, worker.result()
                is_reusable = not (apart or isinstance(result, Crash))
                if is_reusable and (following := next(tasks, None)) is not None:
                    worker.give(following)
                    yield task, result
                else:
                    worker.end()
                    workers.remove(worker)
                    yield task, result
                    hire(1)
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    def __init__(self, work: Callable[[Any], Any], task: Any) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        self.task = task
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(work, task, far_end), daemon=True)
        self._process.start()
        far_end.close()

    def give(self, task: Any) -> None:
        self.task = task
        # If it has died meanwhile, `result` will say so.
        with contextlib.suppress(OSError):
            self.pipe.send(task)

    def result(self) -> Any:
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            status = self._process.exitcode
            killed = "; it may have run out of memory" if status == -9 else ""
            return Crash(f"its process ended with status {status}{killed}")

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(work: Callable[[Any], Any], task: Any, pipe: Connection) -> None:
    # Ctrl-C reaches the whole process group. The parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # A user's router may start processes of its own.
    multiprocessing.current_process().daemon = False
    # A collection would touch, and so copy, every page that the fork shares.
    gc.freeze()
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            result = attempt(work, task)
            # The parent ends a worker by killing it, which would lose what a router has printed.
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            pipe.send(result)
            task = pipe.recv()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
