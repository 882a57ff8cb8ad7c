"""The names of nodes, columns and attributes, whichever way they are spelt."""

import re
import unicodedata
from functools import lru_cache

from ftroute._limits import MAX_NAME_LENGTH

_UNIT_AT_END = re.compile(r"(?:in)?(?:[kmgt](?:bps|bits?(?:ps|sec|s)?|bytes?(?:ps|s)|bs)|bps)$")


@lru_cache(1024)
def plain(name: str) -> str:
    """A column's name without case, spacing or a unit: "Link_Cost (km)" is "linkcost"."""
    stem = re.split(r"[(\[]", unicodedata.normalize("NFKC", name[:200]), maxsplit=1)[0]
    return re.sub(r"[\W_]+", "", stem.casefold())


def subject(name: str) -> str:
    """`plain`, without a rate's unit outside brackets either: "traffic_mbps" is "traffic"."""
    return _UNIT_AT_END.sub("", plain(name))


def compose(text: str) -> str:
    """`text` with each accent joined to its letter, as a keyboard gives it (NFC)."""
    if text.isascii() or unicodedata.is_normalized("NFC", text):
        return text
    # In pieces, since normalising a run of accents takes time quadratic in its length.
    return re.sub(
        r"[A-Za-z]?[^\0-\x7f]{1,256}", lambda run: unicodedata.normalize("NFC", run[0]), text
    )


def tidy(text: str) -> str:
    """`text` as one would type it: single spaces, and accents composed with their letters."""
    return compose(" ".join(text.split()))


def likeness(name: str) -> str:
    """A key for matching names loosely: it ignores case, a last full stop and letters' width."""
    return unicodedata.normalize("NFKC", name[:MAX_NAME_LENGTH]).casefold().rstrip(".")
