"""What reading a topology, a traffic matrix and a file of sets have in common."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from ftroute._errors import LimitError, TopologyError
from ftroute._readwrite.draft import Dialect, Draft
from ftroute._readwrite.formats import FORMATS, drop_stray_zeros
from ftroute._readwrite.recognition.choice import choose_format
from ftroute._readwrite.recognition.foreign import unread_dump
from ftroute._readwrite.text.decoding import Text, read_bytes
from ftroute._readwrite.text.workbooks import text_or_sheet


def read_file(path: str, encoding: str | None, sheet: str | None, usual: str) -> Text:
    """`text_or_sheet` for the file at `path`."""
    return text_or_sheet(read_bytes(path), path, encoding, sheet, usual, drop_stray_zeros)


def read_draft(text: Text, format: str | None, dialect: Dialect) -> Draft:
    """What `text` says, in the format given or detected."""
    try:
        chosen, notice = choose_format(text, format, dialect)
        draft = Draft(text.origin, dialect, format=chosen)
        draft.notices += filter(None, (*text.notices, notice))
        FORMATS[chosen].read(text, draft)
    except TopologyError:
        # A reader may claim another make's database, and would then give the wrong cause.
        if dump := unread_dump(text):
            raise dump.refusal(text) from None
        raise
    if draft.is_link_state and (dump := unread_dump(text)):
        if not draft.listings:
            raise dump.refusal(text)
        draft.notices.append(f"part of the file is {dump.name}")
    return draft


@contextmanager
def reading(origin: str) -> Iterator[None]:
    """Read without the cycle collector, and turn a lack of memory into a refusal."""
    # With millions of new dictionaries, none of them garbage, it would take half of the time.
    collecting = gc.isenabled()
    gc.disable()
    # This is freed if memory runs out, so that there is room to report the error.
    reserve = bytes(2**23)
    try:
        yield
    except MemoryError:
        del reserve
        raise LimitError(f"{origin}: too large for the memory that is available") from None
    finally:
        if collecting:
            gc.enable()
