"""Before and after, and what to buy, as tables."""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from typing import Any

from ftroute._graph.indexed import Link, Node
from ftroute._impact.model import LoadModel
from ftroute._impact.results import model_of
from ftroute._impact.wording import amount, arc_name, percent, some_of
from ftroute._notation.rates import rate_name
from ftroute._planning.delta import LinkChange, Ways, cost_and_capacity
from ftroute._planning.difference import Difference, Shift, greatest
from ftroute._planning.suggestion import Suggestion
from ftroute._reports.impact_tables import headlines, in_unit, names_of, subject_of
from ftroute._results.table import Table, figure, link_name


def what_changed(change: Difference, room: int) -> Table:
    """A row for each kind of change, listing as many changes as fit in `room` characters."""
    found, model = change.topology_changes, model_of(change.after)

    def new_link(link: Link) -> str:
        cost, capacity = cost_and_capacity(model, model.graph.link_number(link), link[0])
        known = f", capacity {_capacity(model, capacity)}" * (capacity != (None, None))
        return f"{link_name(link)} (cost {_both_ways(cost, figure)}{known})"

    def changed_link(link: LinkChange) -> str:
        costs = [_both_ways(x, figure) for x in (link.cost_before, link.cost_after)]
        capacities = [_capacity(model, x) for x in (link.capacity_before, link.capacity_after)]
        parts = [f"cost {' to '.join(costs)}"] * (link.cost_before != link.cost_after)
        parts += [f"capacity {' to '.join(capacities)}"] * (
            link.capacity_before != link.capacity_after
        )
        if link.area_before != link.area_after:
            parts.append(" to ".join(x or "one area" for x in (link.area_before, link.area_after)))
        return f"{link_name(link.link)} ({', '.join(parts)})"

    def overload_bit(node: Node) -> str:
        graph, number = model.graph, model.graph.index[node]
        if areas := graph.areas.barred.get(number):
            return f"{node} (set in {' and '.join(map(graph.areas.name, areas))})"
        return f"{node} ({'set' if number in graph.overloaded else 'cleared'})"

    kinds: list[tuple[str, Sequence[Any], Callable[[Any], str]]] = [
        ("nodes gone", found.removed_nodes, str),
        ("nodes added", found.added_nodes, str),
        ("overload bit", found.changed_nodes, overload_bit),
        ("links removed", found.removed_links, link_name),
        ("links added", found.added_links, new_link),
        ("links changed", found.changed_links, changed_link),
    ]
    rows = [[kind, some_of(map(name, x), "; ", len(x), room)] for kind, x, name in kinds if x]
    return Table("What changed", ["", ""], rows or [["nothing", "no node, link, cost or capacity"]])


def _both_ways(values: Ways, spell: Callable[[Any], str]) -> str:
    there, back = ("none" if value is None else spell(value) for value in values)
    return there if values[0] == values[1] else f"{there} and {back} back"


def _capacity(model: LoadModel, values: Ways) -> str:
    unit = model.scale.unit
    return _both_ways(values, lambda x: rate_name(x * unit) if unit else figure(amount(x)))


def shift_tables(changes: Mapping[str, Difference], most: int) -> list[Table]:
    """What got worse and what got better, under each scheme."""
    columns, nothing = ["what", "before", "after", "by"], ["nothing", None, None, None]
    tables = []
    for scheme, change in changes.items():
        for title, shifts in (("Worse", change.worse), ("Better", change.better)):
            rows = [_row(change, x) for x in greatest(shifts, most)]
            tables.append(Table(f"{title}, under {scheme}", columns, rows or [nothing]))
    return tables


def before_and_after(changes: Mapping[str, Difference | Suggestion]) -> Table:
    columns = {
        f"{scheme} {when}": result
        for scheme, change in changes.items()
        for when, result in (("before", change.before), ("after", change.after))
    }
    rows = [[name, *values] for name, values in headlines(columns).items()]
    note = f"The worst is over {subject_of(next(iter(changes.values())).after)}."
    return Table("Before and after", ["figure", *columns], rows, note)


def _row(change: Difference, shift: Shift) -> list[object]:
    what = {
        "network": shift.subject,
        "link": f"worst {shift.figure} of {shift.subject}",
        "set": f"{shift.figure} with {shift.subject} down",
    }[shift.kind]
    values = shift.before, shift.after, abs(shift.change)
    if shift.figure in ("loss", "utilization"):
        return [what, *map(percent, values)]
    what = in_unit(change.after, what) if shift.figure == "load" else what
    return [what, *(figure(amount(x)) for x in values)]


def suggestion_tables(advice: Suggestion) -> list[Table]:
    """The tables of links to add and capacities to raise, without empty tables or columns."""
    after = advice.after
    # In a series of matrices each link's figure peaks at its own moment, so it is not a share.
    protected = "traffic protected" if after.moment is None else in_unit(after, "protected")
    length = "length (km)" if advice.graph.graph.get("geographic") else "length"
    capacity = in_unit(after, "capacity")
    added = [
        [
            link_name(x.link),
            amount(x.length),
            x.price,
            x.cost,
            amount(x.capacity),
            x.cuts,
            percent(x.protected_traffic / after.total_traffic)
            if after.moment is None
            else amount(x.protected_traffic),
        ]
        for x in advice.new_links
    ]
    raised = [
        [
            arc_name(x.link),
            f"{figure(amount(x.old_capacity))} to {figure(amount(x.capacity))}",
            f"{percent(x.old_utilization)} to {percent(x.worst_load / x.capacity)}",
            names_of(after, x.failed),
        ]
        for x in advice.upgrades
    ]
    added_columns = ["link", length, "price", "cost", capacity, "cuts closed", protected]
    tables = [
        Table("Links to add", added_columns, added),
        Table("Capacities to raise", ["link", capacity, "worst utilization", "failed"], raised),
    ]
    return [_without_empty_columns(table) for table in tables if table.rows]


def _without_empty_columns(table: Table) -> Table:
    kept = [any(cell is not None for cell in column) for column in zip(*table.rows, strict=True)]
    rows = [list(compress(row, kept)) for row in table.rows]
    return Table(table.title, list(compress(table.columns, kept)), rows)
