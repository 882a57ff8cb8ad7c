"""Work that is refused for its size, with the ways out that the caller has."""

from __future__ import annotations

from collections.abc import Iterable

from ftroute._errors import LimitError

SAMPLING = "take a sample with "


class TooMuchWork(LimitError):
    def __init__(self, cause: str, ways_out: Iterable[str] = ()) -> None:
        self._cause, self._ways_out = cause, list(filter(None, ways_out))
        super().__init__("; ".join(filter(None, (cause, ", or ".join(self._ways_out)))))

    def without_sampling(self) -> TooMuchWork:
        return TooMuchWork(self._cause, (x for x in self._ways_out if not x.startswith(SAMPLING)))
