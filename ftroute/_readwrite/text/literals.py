"""A link's attributes as networkx prints them: {'weight': 2}. Nothing is run."""

import ast
import re
import warnings
from itertools import chain

from ftroute._readwrite.draft import Attributes

_LONGEST = 10_000
_NUMPY_SCALAR = re.compile(r"np\.\w++\(([^()]*+)\)")


def read_dictionary(source: str) -> Attributes | None:
    """The attributes that `source` spells, or None if it is no dictionary."""
    if source == "{}":
        return {}
    if len(source) > _LONGEST:
        return None
    try:
        with warnings.catch_warnings():
            # Python's parser warns of odd escapes and numerals, as if this were source code.
            warnings.simplefilter("ignore")
            items = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", source)).items()
        attributes = {str(name): _flat(value) for name, value in items if value is not None}
        # Escapes can spell lone surrogates and huge numbers, which could not be printed later.
        "".join(map(str, chain(attributes, attributes.values()))).encode()
    except (SyntaxError, ValueError, TypeError, AttributeError, RecursionError, MemoryError):
        return None
    return attributes


def _flat(value: object) -> object:
    if isinstance(value, list | tuple):
        return ";".join(map(str, value))
    return value if isinstance(value, int | float | str) else str(value)
