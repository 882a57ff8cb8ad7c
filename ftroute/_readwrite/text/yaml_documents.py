"""YAML as dictionaries, lists and text, within the limits on nesting and aliases.

The values are put together from PyYAML's events, so that a limit holds before anything is built.
Every scalar stays text: a node may well be called `no` or `1.10`.
"""

from dataclasses import dataclass, field
from typing import Any

import yaml

from ftroute._errors import TopologyError
from ftroute._limits import MAX_ALIASED_VALUES, MAX_NESTING, check_limit
from ftroute._readwrite.draft import Attributes
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import place, quoted

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
# Longer text counts as several values, since a reader may copy it for each alias.
_CHARACTERS_IN_A_VALUE = 100


@dataclass
class _Collection:
    """A mapping or a sequence that is still open. A mapping's keys and values alternate."""

    anchor: str | None = None
    items: list[Any] = field(default_factory=list)
    size: int = 1


def parse_yaml(text: Text) -> Any:
    """The first document in `text`."""
    try:
        return _build(text)
    except (yaml.YAMLError, UnicodeError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        if "nesting" in str(problem):
            # The scanner reads ahead, and may meet its own, higher limit first.
            check_limit(text.origin, MAX_NESTING + 1, MAX_NESTING, "levels of nesting")
        raise TopologyError(
            f"{place(text.origin, mark.line + 1 if mark else 0)}: the YAML is damaged or cut off "
            f"({problem or 'a character that it does not allow'})"
        ) from error


def _build(text: Text) -> Any:
    stack = [_Collection()]
    anchored: dict[str | None, tuple[Any, int]] = {}
    aliased = 0
    for event in yaml.parse(text.content, _LOADER):
        where = place(text.origin, event.start_mark.line + 1 if event.start_mark else 0)
        value: Any
        if isinstance(event, yaml.CollectionStartEvent):
            check_limit(where, len(stack), MAX_NESTING, "levels of nesting")
            stack.append(_Collection(event.anchor))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            closed = stack.pop()
            is_mapping = isinstance(event, yaml.MappingEndEvent)
            value = _mapping(closed.items, where) if is_mapping else closed.items
            size = closed.size
            anchored[closed.anchor] = value, size
        elif isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in ("", "~", "null")
            value = None if is_null else event.value
            size = 1 + len(event.value) // _CHARACTERS_IN_A_VALUE
            anchored[event.anchor] = value, size
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchored:
                raise TopologyError(f"{where}: nothing above has the anchor {quoted(event.anchor)}")
            value, size = anchored[event.anchor]
            aliased += size
            check_limit(where, aliased, MAX_ALIASED_VALUES, "values that aliases stand for")
        else:
            continue
        if len(stack) == 1:
            return value
        stack[-1].items.append(value)
        stack[-1].size += size
    return None


def _mapping(items: list[Any], where: str) -> Attributes:
    members: Attributes = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if not isinstance(key, str):
            raise TopologyError(f"{where}: a key must be text, not {quoted(key)}")
        if key in members:
            raise TopologyError(f"{where}: the mapping that ends here has {quoted(key)} twice")
        members[key] = value
    merged = members.pop("<<", [])
    for other in merged if isinstance(merged, list) else [merged]:
        if not isinstance(other, dict):
            raise TopologyError(f"{where}: << merges mappings, not {quoted(other)}")
        for key, value in other.items():
            members.setdefault(key, value)
    return members
