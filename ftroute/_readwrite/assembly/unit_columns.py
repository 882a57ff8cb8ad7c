"""Columns that hold another column's unit, such as "length_unit" and "capacity_unit"."""

import re

from ftroute._graph.capacities import capacity_names, is_capacity
from ftroute._notation.numbers import finite
from ftroute._notation.rates import read_rate
from ftroute._notation.spelling import plain
from ftroute._notation.units import LENGTH_NAMES, METRES, unit_column_of
from ftroute._readwrite.draft import Draft
from ftroute._wording import examples, quoted


def apply_unit_columns(draft: Draft) -> None:
    """Join capacities to their units, and bring lengths in several units to metres."""
    names = draft.link_attributes()
    if not any(re.search("units?$", plain(name)) for name in names):
        return
    for name in (*capacity_names(names), *(x for x in names if plain(x) in LENGTH_NAMES)):
        if column := unit_column_of(name, names):
            (_join_rates if is_capacity(name) else _convert_lengths)(draft, name, column)


def _join_rates(draft: Draft, name: str, column: str) -> None:
    for link in draft.listings:
        value, unit = link.attributes.get(name), link.attributes.get(column)
        if finite(value) is None or not isinstance(unit, str):
            continue
        # A column called just "unit" may belong to a length, where m is metres and not mega.
        is_its_own = plain(column) not in ("unit", "units")
        if is_its_own or (unit != "m" and read_rate(f"1 {unit}")):
            link.attributes[name] = f"{value} {unit}"


def _convert_lengths(draft: Draft, name: str, column: str) -> None:
    measured = [link for link in draft.listings if finite(link.attributes.get(name)) is not None]
    units = [plain(str(link.attributes.get(column, ""))).removesuffix("s") for link in measured]
    if len({METRES.get(unit) for unit in units if unit}) < 2:
        return
    found = examples(dict.fromkeys(str(link.attributes.get(column, "")) for link in measured), 6)
    for link, unit in zip(measured, units, strict=True):
        if unit not in METRES:
            raise draft.error(
                link.line,
                f"{quoted(name)} comes in several units ({found}), and this row's is none of "
                "km, m, cm, mi, ft and in",
            )
        link.attributes[name] = float(link.attributes[name]) * METRES[unit]
        link.attributes[column] = "m"
    draft.notices.append(f"converted {quoted(name)} to metres, from {found}")
