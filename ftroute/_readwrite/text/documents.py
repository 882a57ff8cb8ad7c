"""JSON as plain values, within the limit on nesting; and such values as IDs."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ftroute._errors import LimitError, TopologyError
from ftroute._limits import MAX_NESTING
from ftroute._notation.spelling import compose
from ftroute._readwrite.draft import Attributes, Draft
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import place, quoted

_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{])')
_OBJECT = re.compile(r'^[ \t]*+\{(?=\s*+")', re.MULTILINE)


def is_json(text: Text) -> bool:
    """Whether the text opens a JSON object, or a list of objects or lists."""
    return bool(_START.match(text.content))


def peek_json(text: Text, *keys: str) -> Any:
    """The JSON value in `text`, only to look at, if it has one of `keys` anywhere; else None."""
    if not is_json(text) or not any(f'"{key}"' in text.content for key in keys):
        return None
    if not text.peeked:
        text.peeked.append(parse_json(text))
    return text.peeked[0]


def parse_json(text: Text) -> Any:
    """The JSON value in `text`, within the limit on nesting. The caller may change it."""
    if text.peeked:
        return text.peeked.pop()
    too_deep = LimitError(f"{text.origin}: over the limit of {MAX_NESTING} levels of nesting")

    def unrepeated(pairs: list[tuple[str, Any]]) -> Attributes:
        members = dict(pairs)
        if len(members) < len(pairs):
            ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
            raise TopologyError(f"{text.origin}: an object has {quoted(name)} twice")
        return members

    try:
        document = json.loads(text.content, object_pairs_hook=unrepeated, strict=False)
        if re.search(r"\\u[dD][89a-fA-F]", text.content):
            json.dumps(document, ensure_ascii=False).encode()
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        where = place(text.origin, error.lineno)
        raise TopologyError(f"{where}: the JSON is damaged or cut off ({error.msg})") from error
    except ValueError as error:
        raise TopologyError(
            f"{text.origin}: holds half of a surrogate pair, or a number of thousands of digits"
        ) from error
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_NESTING):
        groups = (each.values() if isinstance(each, dict) else each for each in level)
        level = [child for group in groups for child in group if type(child) in (dict, list)]
    if level:
        raise too_deep
    return document


def json_objects(text: Text) -> Iterator[Any]:
    """Each JSON object that opens a line, where prompts and commands may stand between them."""
    decoder, end = json.JSONDecoder(strict=False), 0
    while opening := _OBJECT.search(text.content, end):
        start = opening.end() - 1
        try:
            end = decoder.raw_decode(text.content, start)[1]
        except (ValueError, RecursionError):
            # Parsing it again names the fault and its line.
            above = "\n" * (text.line_at(start) - 1)
            yield parse_json(Text(text.origin, above + text.content[start:]))
            return
        yield parse_json(Text(text.origin, text.content[start:end]))


def members_of(value: object, *path: str) -> Attributes:
    """The object that `path` leads to from `value`, or an empty one if there is none."""
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value if isinstance(value, dict) else {}


def items_of(draft: Draft, members: Attributes, name: str) -> list[Any]:
    """The list called `name`, which may be absent."""
    items = members.get(name) or []
    if not isinstance(items, list):
        raise draft.error(0, f'"{name}" must be a list, not {quoted(items)}')
    return items


def spelt(identifier: object) -> str:
    """An ID as text. networkx writes a tuple as a list."""
    if isinstance(identifier, list):
        return ",".join(map(spelt, identifier))
    if isinstance(identifier, float) and identifier.is_integer():
        return str(int(identifier))
    return compose(str(identifier).strip())
