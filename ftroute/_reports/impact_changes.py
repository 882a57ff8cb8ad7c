"""Before and after, and what to buy, as tables."""

from collections.abc import Mapping
from itertools import compress

from ftroute._impact.wording import amount, arc_name, percent
from ftroute._planning.difference import Difference, Shift, greatest
from ftroute._planning.suggestion import Suggestion
from ftroute._reports.impact_tables import headline, names_of
from ftroute._results.table import Table, figure, link_name


def change_tables(changes: Mapping[str, Difference], most: int) -> list[Table]:
    """Every scheme's overview, and what changed under the first."""
    scheme, lead = next(iter(changes.items()))
    tables = [before_and_after(changes)]
    for title, shifts in (("Better", lead.better), ("Worse", lead.worse)):
        rows = [_row(shift) for shift in greatest(shifts, most)] or [["nothing", None, None, None]]
        tables.append(Table(f"{title}, under {scheme}", ["what", "before", "after", "by"], rows))
    return tables


def before_and_after(changes: Mapping[str, Difference]) -> Table:
    columns = {
        f"{scheme} {when}": headline(result)
        for scheme, change in changes.items()
        for when, result in (("before", change.before), ("after", change.after))
    }
    names = dict.fromkeys(name for figures in columns.values() for name in figures)
    rows = [[name, *(figures.get(name) for figures in columns.values())] for name in names]
    return Table("Before and after", ["figure", *columns], rows)


def _row(shift: Shift) -> list[object]:
    what = {
        "network": shift.subject,
        "link": f"worst {shift.figure} of {shift.subject}",
        "set": f"{shift.figure} with {shift.subject} down",
    }[shift.kind]
    values = shift.before, shift.after, abs(shift.change)
    is_share = shift.figure in ("loss", "utilization")
    return [what, *(percent(x) if is_share else figure(amount(x)) for x in values)]


def suggestion_tables(advice: Suggestion) -> list[Table]:
    """Those that have any rows, without the columns that are empty."""
    total = advice.before.total_traffic
    added = [
        [
            link_name(x.link),
            amount(x.length),
            x.price,
            x.cost,
            amount(x.capacity),
            x.cuts,
            percent(x.protected_traffic / total),
        ]
        for x in advice.new_links
    ]
    raised = [
        [
            arc_name(x.link),
            amount(x.old_capacity),
            amount(x.capacity),
            percent(x.old_utilization),
            percent(x.worst_load / x.capacity),
            names_of(advice.after, x.failed),
        ]
        for x in advice.upgrades
    ]
    tables = [
        Table(
            "Links to add",
            ["link", "length", "price", "cost", "capacity", "cuts closed", "traffic protected"],
            added,
        ),
        Table(
            "Capacities to raise",
            ["link", "from", "to", "worst utilization", "once raised", "failed"],
            raised,
        ),
    ]
    return [_without_empty_columns(table) for table in tables if table.rows]


def _without_empty_columns(table: Table) -> Table:
    kept = [any(cell is not None for cell in column) for column in zip(*table.rows, strict=True)]
    rows = [list(compress(row, kept)) for row in table.rows]
    return Table(table.title, list(compress(table.columns, kept)), rows)
