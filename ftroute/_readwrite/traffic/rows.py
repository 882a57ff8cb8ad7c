"""Rows of source, target and volume, which may say when, and in what unit."""

import re

from ftroute._notation.numbers import finite
from ftroute._notation.rates import unit_in
from ftroute._notation.spelling import likeness, plain, subject
from ftroute._notation.units import unit_column_of
from ftroute._readwrite.draft import Draft, Listing
from ftroute._wording import quoted

_VOLUME_NAMES = ("volume", "demand", "traffic", "value", "rate", "bw", "bandwidth", "weight")
_TIME_NAME = re.compile(
    r"(?:start|end|unix|utc)?(?:time|date|datetime|timestamp|epoch|hour|day|week|month|year|period"
    r"|interval|slot|step|snapshot|moment|matrix|tm|ts|t)(?:slot|step|stamp|id|index|start|utc)?"
)
_DATE_OR_TIME = re.compile(
    r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?![.0-9])|[0-9]{1,2}:[0-9]{2}"
)


def links_as_demands(draft: Draft, sheet: str) -> None:
    """Turn what was read as an edge list into demands. The `sheet`'s name may give their unit."""
    if not draft.listings:
        return
    names = draft.link_attributes()
    times = _time_columns(draft.listings, names)
    column = _volume_column(draft, [name for name in names if name not in times])
    draft.demand_unit = unit_in(column) or unit_in(sheet)
    units = unit_column_of(column, names)
    # Spellings of one time are merged, or its traffic would be split and look lower than it is.
    spellings: dict[str, str] = {}
    for source, target, attributes, line, _ in draft.listings:
        volume = attributes.get(column, "")
        if units in attributes and finite(volume) is not None:
            volume = f"{volume} {attributes[units]}"
        moment = " ".join(str(attributes.get(name, "")) for name in times)
        if spellings and bool(moment.strip()) != bool(next(iter(spellings)).strip()):
            raise draft.error(
                line, f"some rows have a {quoted(times[0])} and some none; fill it in"
            )
        moment = spellings.setdefault(likeness(moment), moment)
        draft.add_demand(source, target, volume, line, moment)
    # These are the topology's nodes, not the file's own.
    draft.nodes.clear()


def _time_columns(rows: list[Listing], names: list[str]) -> list[str]:
    """The columns named like a time; or, if a pair comes twice, those that hold dates or times."""
    named = [name for name in names if _TIME_NAME.fullmatch(plain(name))]
    if named or len({row[:2] for row in rows}) == len(rows):
        return named
    return [name for name in names if _DATE_OR_TIME.match(str(rows[0].attributes.get(name)))]


def _volume_column(draft: Draft, names: list[str]) -> str:
    known = [name for wanted in _VOLUME_NAMES for name in names if subject(name) == wanted]
    with_unit = [name for name in names if unit_in(name)]
    numeric = [
        name
        for name in ([] if known else names)
        if any(not isinstance(row.attributes.get(name, ""), str) for row in draft.listings)
    ]
    for candidates in (known[:1], with_unit, numeric):
        if len(candidates) == 1:
            return candidates[0]
    raise draft.error(
        draft.listings[0].line,
        "cannot tell which column is the volume; "
        "name the columns in order, as in --columns source,target,volume",
    )
