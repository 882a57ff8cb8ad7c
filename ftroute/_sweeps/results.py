"""A sweep's rows, and the lines that sum them up."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ftroute._drills.results import Drill, stretch_counts
from ftroute._drills.tables import ABOUT_PRICES, BRACKETS, cell, heading_of, set_headings
from ftroute._network.settings import SETTINGS
from ftroute._results.table import Table, Tabular
from ftroute._sweeps.grid import AXES
from ftroute._sweeps.journal import STAMP, Row
from ftroute._sweeps.label_sizes import LABEL_FIGURES
from ftroute._sweeps.pooling import (
    Rows,
    draws_graphs,
    draws_sets,
    grouped,
    mixes_units,
    pooled,
    predates,
    varying,
)
from ftroute._wording import counted, examples, sentences

_FIRST = ("scheme", "f", "k", "failures", "landmarks", "model")
VARIABLES = tuple(x for x in dict.fromkeys([*_FIRST, *SETTINGS, *AXES, "set"]) if x != "seed")
"""The settings that tell a topology's rows apart, but for the seed."""

_SHOWN = (
    "delivery_rate",
    "wrong",
    "mean_stretch",
    "max_stretch",
    "mean_additive_stretch",
    "max_header_bytes",
    "max_link_label_bytes",
    "median_table_bytes",
    "max_table_bytes",
    "median_state_bytes",
    "mean_hops_with_no_way",
)
_NOT_SHOWN = ("expired", "max_additive_stretch", "max_link_share", *LABEL_FIGURES)
_WITH_INTERVALS = (
    "delivery_rate",
    "mean_stretch",
    "mean_additive_stretch",
    "mean_hops_with_no_way",
)
_MOST_NOTICES = 20
_EARLY_ROWS = (
    "rows that an earlier release saved have no additive stretch, label sizes or share on the"
    " busiest link; sweep into a new file to get them"
)


class Sweep(Tabular, list[dict[str, Any]]):
    """The result of `sweep`: a list of rows, each a dict. `to_frame` gives the same rows."""

    def _records(self) -> Iterable[Row]:
        return ({name: x for name, x in row.items() if name not in STAMP} for row in self)

    @property
    def notices(self) -> list[str]:
        """Its rows' notices, the commonest first. One that only some topologies have names them."""
        where: dict[str, list[str]] = {}
        for row in self:
            is_early = predates(row, "max_link_share")
            for text in (*(row.get("notices") or ()), *[_EARLY_ROWS] * is_early):
                where.setdefault(text, []).append(row["topology"])
        topologies = {row["topology"] for row in _measured(self)}
        return [
            text if topologies <= set(names) else f"on {examples(dict.fromkeys(names))}, {text}"
            for text, names in sorted(where.items(), key=lambda item: -len(item[1]))
        ]

    def pooled(self) -> list[dict[str, Any]]:
        """A dict for each combination of settings, over its topologies and seeds.

        Rows with an error are left out. Additive stretch counts in the links' cost, so over several
        networks it is None unless their rows have the same "cost_unit".

        Returns
        -------
        The lines that `ftroute sweep` prints. Each has its settings, how many "networks" and
        "seeds" it pools, how many packets were "connected", and its figures. A key that ends in
        `_ci` has a 95% interval, or None if the sample cannot support one.

        Examples
        --------
        >>> import ftroute
        >>> rows = ftroute.sweep(["ring:5", "ring:6"], schemes=["cover", "none"], f=1, packets=20)
        >>> [(line["scheme"], line["networks"], line["delivery_rate"]) for line in rows.pooled()]
        [('cover', 2, 1.0), ('none', 2, 0.0)]
        """
        measured = _measured(self)
        lines, settings, of_the_set = [], _settings(measured), _set_figures(measured)
        for values, rows in grouped(measured, settings).items():
            line: Row = dict(zip(settings, values, strict=True))
            line["networks"] = len({row["topology"] for row in rows})
            line["seeds"] = len({row["seed"] for row in rows})
            line["connected"] = sum(row["connected"] for row in rows)
            for key in (*_SHOWN, *_NOT_SHOWN, *of_the_set):
                found = pooled(rows, key)
                line[key] = found and found.value
                if key in (*_WITH_INTERVALS, *of_the_set):
                    interval = found and found.interval
                    line[f"{key}_ci"] = list(interval[1:]) if interval else None
            lines.append(line)
        return lines

    def _overview(self) -> list[Table]:
        table = pooled_table(self)
        return [replace(table, note=f"{table.note} {sentences(the_first(self.notices))}".strip())]


def _measured(sweep: Sweep) -> list[Row]:
    return [row for row in sweep if not row["error"]]


def _settings(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(["scheme", "f", "k", *varying(rows, VARIABLES)]))


def _set_figures(rows: list[Row]) -> list[str]:
    keys = list(set_headings(rows))
    return ["mean_header_bytes", *keys] if keys else []


def pooled_table(sweep: Sweep) -> Table:
    measured = _measured(sweep)
    set_figures = _set_figures(measured)
    names, errors = [*_settings(measured), "networks"], len(sweep) - len(measured)
    shown = [*_SHOWN, *["expired"] * any(row.get("ttl") for row in sweep), *set_figures]
    lines = [
        (*map(line.get, names), line["connected"], *(cell(line, key) for key in shown))
        for line in sweep.pooled()
    ]
    title = counted(len(sweep), "row") + (f", {errors:,} with an error" if errors else "")
    drawn = {row.get("failures_drawn") for row in measured}
    if len(drawn) == 1 and (count := drawn.pop()):
        title += f"; {counted(count, 'failure')} drawn for each packet"
    note = f"{BRACKETS} Delivery is of the packets that have a way, all networks together."
    for what, is_drawn in (("graph", draws_graphs), ("forbidden set", draws_sets)):
        if is_drawn(measured):
            note += f" Each seed draws its own {what}, so intervals need several; use five or more."
    if mixes_units(measured):
        note += " Additive stretch is not pooled over networks whose costs may differ in unit."
    else:
        note += f" Additive stretch is in {cost_unit(measured)}."
    if set_figures:
        note += f" {ABOUT_PRICES}"
    columns = (*names, "have a way", *map(heading_of, shown))
    return Table(title, columns, lines, note)


def cost_unit(rows: Rows) -> str:
    """In words, what the rows' additive stretch counts in."""
    if mixes_units(rows):
        return "each network's link cost"
    return next((str(row["cost_unit"]) for row in rows if row.get("cost_unit")), "link cost")


def the_first(notices: list[str]) -> list[str]:
    """The first few notices, and then a count of the rest."""
    more = len(notices) - _MOST_NOTICES
    return notices[:_MOST_NOTICES] + [f"and {more:,} more"] * (more > 0)


def set_size(parameters: Mapping[str, Any]) -> int:
    """How many nodes and links a drill forbids by name. A node's links do not count."""
    return len(parameters.get("forbidden", ())) + len(parameters.get("forbidden_nodes", ()))


def measured_in(drill: Drill) -> Row:
    """The part of a row that its drill gives."""
    drawn = {"failures_drawn": drill.parameters.get("failures")}
    return drawn | drill.summary() | {"stretch_counts": stretch_counts(drill)}
