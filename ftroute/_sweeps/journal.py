"""A sweep's rows on disk: JSON Lines, each complete in itself and appended as it arrives.

A kill can leave only the last line unfinished, and that line is dropped on the next opening.
"""

import contextlib
import fcntl
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, BinaryIO

from ftroute._drills.experiments import FIXED
from ftroute._errors import FileError, FormatError
from ftroute._files import write_atomically
from ftroute._limits import MAX_FILE_BYTES, check_limit
from ftroute._network.settings import DEFAULTS
from ftroute._results.cells import to_bytes, to_json

Row = dict[str, Any]

STAMP = {"format": "ftroute-sweep", "format_version": 1}
REQUIRED = ("f", "k", "hierarchy", "landmarks", "failures", "packets", "model", "pairs", "seed")
"""The settings that every row has, in the order of its columns. Later ones are optional."""
KEY = ("topology", "fingerprint", "scheme", *REQUIRED, "version")
"""The columns that, together with `OPTIONAL`, decide all the rest of a row."""
OPTIONAL: dict[str, Any] = {
    **DEFAULTS,
    "ttl": None,
    "known": False,
    "targets_asked": None,
    "set": None,
    "code": None,
    "model_code": None,
    "prices": [],
    **{name: [] for name in FIXED},
}
"""The deciding columns that a row may lack, each with the value that it then has."""

_START = b'{"format":"ftroute-sweep",'


def key_of(row: Mapping[str, Any]) -> str:
    return to_json([*(row[name] for name in KEY), *(row.get(*x) for x in OPTIONAL.items())])


class Journal:
    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._stream, self._name = stream, name
        check_limit(name, os.fstat(stream.fileno()).st_size, MAX_FILE_BYTES, "bytes in a file")
        stream.seek(0)
        *lines, last = stream.read().split(b"\n")
        self.rows = {key_of(row): row for row in rows_in(b"\n".join(lines), name)}
        if last.rstrip().endswith(b"}") and _parse(last):
            row = _checked(last, len(lines) + 1, name)
            self.rows[key_of(row)] = row
            self._append(b"\n")
        elif last.strip(b"\0 \r") and not _START.startswith(last[: len(_START)]):
            raise _refusal(len(lines) + 1, name)
        elif last:
            stream.truncate(stream.tell() - len(last))

    def add(self, row: Row) -> None:
        self._append(_line(row))
        self.rows[key_of(row)] = row

    def _append(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._stream.write(data) :]
            os.fsync(self._stream.fileno())
        except OSError as error:
            raise FileError(f"cannot write {self._name}: {error.strerror}") from error

    def finish(self, rows: Iterable[Row]) -> None:
        """Put this sweep's rows in order, after those of other sweeps.

        An earlier failure to read a topology that this sweep has tried again is dropped.
        """
        own = {key_of(row): row for row in rows}
        tried = {row["topology"] for row in own.values()}
        others = [
            row
            for key, row in self.rows.items()
            if key not in own and (row["fingerprint"] or str(row["topology"]) not in tried)
        ]
        write_atomically(self._name, b"".join(map(_line, [*others, *own.values()])))


def rows_in(data: bytes, name: str) -> list[Row]:
    lines = enumerate(data.split(b"\n"), 1)
    return [_checked(line, number, name) for number, line in lines if line.strip()]


def _checked(line: bytes, number: int, name: str) -> Row:
    row = _parse(line)
    if not isinstance(row, dict) or row.get("format") != STAMP["format"]:
        raise _refusal(number, name)
    if row.get("format_version") != STAMP["format_version"]:
        raise FormatError(f"{name}, line {number}: a later ftroute wrote it; upgrade")
    if not row.keys() >= {*KEY, "error"}:
        raise _refusal(number, name)
    return row


def _refusal(number: int, name: str) -> FormatError:
    return FormatError(
        f"{name}, line {number}: not a row of a sweep, so the file is left as it is;"
        " delete that line, or name another file"
    )


def _parse(line: bytes) -> object:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _line(row: Row) -> bytes:
    return to_bytes(to_json(row) + "\n")


@contextlib.contextmanager
def open_journal(name: str) -> Iterator[Journal]:
    """Open or create the file, and keep other sweeps out of it."""
    if os.path.exists(name) and not os.path.isfile(name):
        raise FileError(f"cannot write {name}: it is not an ordinary file")
    with contextlib.ExitStack() as stack:
        try:
            stream = stack.enter_context(open(name, "a+b", buffering=0))
        except OSError as error:
            raise FileError(f"cannot write {name}: {error.strerror}") from error
        if not _lock(stream) or not os.path.samestat(os.fstat(stream.fileno()), os.stat(name)):
            raise FileError(f"another sweep is writing {name}")
        yield Journal(stream, name)


def _lock(stream: BinaryIO) -> bool:
    try:
        # Unlike flock's, this lock is not inherited by workers, so it dies with the sweep.
        fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network file systems have no locks, which is no reason to refuse them.
        return not isinstance(error, BlockingIOError | PermissionError)
    return True
