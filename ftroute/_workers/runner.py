"""Run tasks in this process, on this machine's cores or on a cluster, with the same results."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from ftroute._arguments import usable_cores, whole_number
from ftroute._errors import ParameterError
from ftroute._workers.cluster import run_on_dask
from ftroute._workers.crash import Crash
from ftroute._workers.local import run_locally

T = TypeVar("T")
R = TypeVar("R")

_SHARES = 200


class Workers:
    """So many processes, or one to a core; or else those of the Dask scheduler at an address.

    A cluster is sent the code of whichever classes and functions in `code` are a user's own.
    """

    def __init__(
        self, jobs: int | None, scheduler: str | None = None, code: Iterable[object] = ()
    ) -> None:
        if scheduler is not None and jobs not in (None, 1):
            raise ParameterError("jobs is for this machine, so it cannot go with a scheduler")
        self._jobs = usable_cores() if jobs is None else whole_number("jobs", jobs, 1)
        self._scheduler, self._code = scheduler, list(code)

    def as_done(
        self, work: Callable[[T], R], tasks: Iterable[T], apart: bool = False
    ) -> Generator[tuple[T, R | Crash], None, None]:
        """Each task with its result. Tasks are drawn as there is room, and a crash spoils no other.

        With `apart`, each task on this machine has a new process, which gives its memory back.
        """
        if self._scheduler is None:
            return run_locally(work, iter(tasks), self._jobs, apart)
        return run_on_dask(work, iter(tasks), self._scheduler, self._code)

    def in_order(self, work: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
        """As `map(work, tasks)`, errors included."""
        if self._scheduler is None and min(self._jobs, len(tasks)) <= 1:
            yield from map(work, tasks)
            return
        early: dict[int, R | Crash] = {}
        with contextlib.closing(self.as_done(partial(_numbered, work), enumerate(tasks))) as done:
            for number in range(len(tasks)):
                while number not in early:
                    (finished, _), result = next(done)
                    early[finished] = result
                result = early.pop(number)
                if isinstance(result, Crash):
                    result.raise_again()
                yield result


def _numbered(work: Callable[[T], R], task: tuple[int, T]) -> R:
    return work(task[1])


def shares_of(count: int, size: int | None = None) -> list[range]:
    """Split `range(count)` into runs of a size. By default there are about 200, for even shares."""
    size = max(1, -(-count // _SHARES) if size is None else size)
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
