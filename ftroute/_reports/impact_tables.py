"""An impact analysis as tables, for the terminal and the page. Each scheme has a column."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ftroute._graph.indexed import Link
from ftroute._impact.hurt import cut_off
from ftroute._impact.links import LinkLoad
from ftroute._impact.model import SetImpact, members_of
from ftroute._impact.results import Impact, fullest, model_of, survey_of
from ftroute._impact.wording import amount, arc_name, percent, set_name, some_of, window_name
from ftroute._notation.rates import unit_name
from ftroute._results.cells import OverLimit
from ftroute._results.table import Table, link_name
from ftroute._wording import counted

ImpactByScheme = Mapping[str, Impact]

_MINUTES_A_YEAR = 525_960
_ROOM_IN_A_CELL = 30


class SetTable(NamedTuple):
    table: Table
    sets: Sequence[SetImpact] = ()
    """The set that each row is about, if rows are about sets."""


def subject_of(result: Impact) -> str:
    model = model_of(result)
    most = counted(result.parameters["failures"], model.risks.noun)
    sets = f"{counted(result.sets, 'set')} of up to {most}" + " (sampled)" * result.is_sampled
    if model.window:
        sets += f", on top of {window_name(model)}"
    if result.moment is not None:
        sets += f", at the busiest moment, {result.moment!r}"
    return sets


def in_unit(result: Impact, what: str) -> str:
    """A heading for volumes of traffic, or for capacities."""
    model = model_of(result)
    if model.traffic.origin == "uniform" and not (model.scale.unit and "capacity" in what):
        return f"{what} (demands)"
    return f"{what} ({unit_name(model.scale.unit) if model.scale.unit else 'traffic units'})"


def peak_word(result: Impact) -> str:
    return in_unit(result, "load") if result.calm.max_utilization is None else "utilization"


def peak(result: Impact, one: SetImpact) -> object:
    """The busiest link's utilization under one failure set, or without capacities its load."""
    if one.max_utilization is None:
        return amount(one.max_load)
    return _utilization(result, one.max_utilization)


def _utilization(result: Impact, share: float) -> str:
    return _marked(percent(share), survey_of(result).gauge.overloads(share))


def loss(result: Impact, one: SetImpact) -> str:
    survey = survey_of(result)
    is_over = survey.loses_too_much(survey.model.numbers(one), one.lost_traffic)
    return _marked(percent(one.lost_traffic / result.total_traffic), is_over)


def _marked(text: str, is_over: bool) -> str:
    return OverLimit(text) if is_over else text


def headlines(results: ImpactByScheme, has_counts: bool = True) -> dict[str, list[object]]:
    """Each headline figure's value under each scheme. A figure that no scheme has is left out."""
    every = list(results.values())
    is_losing = any(result.calm.lost_traffic for result in every)
    # The verdict overlooks a dead router's own traffic, and these figures do not.
    last = model_of(every[-1])
    whose = " (dead routers' too)" * bool(last.window.nodes or last.risks.kind == "nodes")
    columns = []
    for result in every:
        word, counts = peak_word(result), result.counts() if has_counts else {}
        columns.append(
            {
                f"calm {word}": peak(result, result.calm),
                f"worst {word}": peak(result, fullest(result)),
                "sets over capacity": counts.get("overloading_sets"),
                "calm loss": loss(result, result.calm) if is_losing and has_counts else None,
                f"worst loss{whose}": loss(result, result.worst_loss),
                f"sets that lose {'more' if is_losing else 'traffic'}": counts.get("losing_sets"),
            }
        )
    names = dict.fromkeys(name for own in columns for name in own if own[name] is not None)
    return {name: [own.get(name) for own in columns] for name in names}


def overview(results: ImpactByScheme, has_counts: bool = True) -> Table:
    lead, figures = next(iter(results.values())), headlines(results, has_counts)
    note = f"Calm is with {window_name(model_of(lead))} down, and worst is over {subject_of(lead)}."
    rows = list(zip(results, *figures.values(), strict=True))
    return Table("Overview", ["scheme", *figures], rows, note)


def ranking_tables(results: ImpactByScheme, most: int, most_links: int) -> list[SetTable]:
    """The overview, and tables of each scheme's worst sets and links. Empty ones are left out."""
    lead = next(iter(results.values()))
    tables = [
        SetTable(overview(results)),
        _losses(results, lead, most),
        _peaks(results, lead, most),
        _costs(results, lead, most),
        _links(results, lead, most_links),
        SetTable(_weak_spots(lead, most)),
        SetTable(availability(lead, most)),
    ]
    return [each for each in tables if each.table.rows]


def _worst_sets(
    results: ImpactByScheme, by: str, most: int, harm: Callable[[Impact, SetImpact], float]
) -> list[SetImpact]:
    """The failure sets that do any harm, ordered by the most that they do under any scheme."""
    ranked = [(harm(each, x), x) for each in results.values() for x in each.ranked(by, most)]
    ranked.sort(key=lambda pair: -pair[0])
    return list({members_of(x): x for size, x in ranked if size > 0}.values())


def _each(results: ImpactByScheme, what: str) -> list[str]:
    return [f"{what}, {name}" if len(results) > 1 else what for name in results]


def _losses(results: ImpactByScheme, lead: Impact, most: int) -> SetTable:
    sets = _worst_sets(results, "loss", most, lambda own, x: x.lost_traffic - own.calm.lost_traffic)
    model = model_of(lead)
    rows = [
        [
            set_name(x),
            some_of(cut_off(model, model.numbers(x)), ", ", room=_ROOM_IN_A_CELL) or "none",
            *(loss(each, each.under(x)) for each in results.values()),
        ]
        for x in sets
    ]
    columns = ["failed", "routers cut off", *_each(results, "lost")]
    note = "The share of all traffic that is not delivered, with that of a router that is down."
    return SetTable(Table("Sets that lose the most", columns, rows, note), sets)


def _peaks(results: ImpactByScheme, lead: Impact, most: int) -> SetTable:
    sets = _worst_sets(results, "utilization", most, lambda _, x: x.max_utilization or x.max_load)
    rows = []
    for failed in sets:
        own = [(each, each.under(failed)) for each in results.values()]
        fullest = max((x for _, x in own), key=lambda x: x.max_utilization or x.max_load)
        rows.append([set_name(failed), arc_name(fullest.busiest), *(peak(*x) for x in own)])
    word = peak_word(lead)
    columns = ["failed", "busiest link", *_each(results, word)]
    note = "The link is that of the highest figure in its row." * (len(results) > 1)
    return SetTable(Table(f"Sets that give the highest {word}", columns, rows, note), sets)


def _costs(results: ImpactByScheme, lead: Impact, most: int) -> SetTable:
    def added(result: Impact, failed: SetImpact) -> str:
        return percent(result.under(failed).added_cost / (result.total_cost or 1))

    sets = _worst_sets(results, "cost", most, lambda own, x: x.added_cost - own.calm.added_cost)
    rows = [[set_name(x), *(added(each, x) for each in results.values())] for x in sets]
    columns = ["failed", *_each(results, "added cost")]
    note = "What the delivered traffic's walks gain, as a share of the cost with nothing down."
    return SetTable(Table("Sets that add the most cost", columns, rows, note), sets)


def _links(results: ImpactByScheme, lead: Impact, most: int) -> SetTable:
    def share(link: LinkLoad, load: float) -> object:
        if link.capacity is None:
            return None if has_capacities else amount(load)
        utilization = load / link.capacity if link.capacity else math.inf if load else 0.0
        return _utilization(lead, utilization)

    def causes(link: LinkLoad) -> str:
        names = {scheme: names_of(lead, own[link.link].failed) for scheme, own in worst.items()}
        if len(set(names.values())) == 1:
            return names_of(lead, link.failed)
        return "; ".join(f"{scheme}: {name}" for scheme, name in names.items())

    has_capacities = lead.calm.max_utilization is not None
    worst = {name: {x.link: x for x in each.links} for name, each in results.items()}
    ranked = [x for each in results.values() for x in each.links[:most] if x.worst_load]
    ranked.sort(key=lambda x: (-(x.worst_utilization or 0), -x.worst_load))
    links: dict[Link, LinkLoad] = {}
    for each in ranked:
        links.setdefault(each.link, each)
    first, calm = next(iter(worst.values())), _each(results, "calm")[0]
    rows = [
        [
            arc_name(x.link),
            *[amount(x.capacity)] * has_capacities,
            share(x, first[x.link].calm_load),
            *(share(x, own[x.link].worst_load) for own in worst.values()),
            causes(x),
        ]
        for x in links.values()
    ]
    columns = ["link", *[in_unit(lead, "capacity")] * has_capacities, calm]
    columns += [*_each(results, "worst"), "failed"]
    note = "The worst under each scheme, and the set that does it."
    table = Table(f"Each link's worst {peak_word(lead)}", columns, rows, note)
    return SetTable(table, [lead.under(link.failed) for link in links.values()])


def names_of(result: Impact, failed: Sequence[Any]) -> str:
    names = map(link_name if result.parameters["model"] == "links" else str, failed)
    return ", ".join(names) or "nothing"


def _weak_spots(result: Impact, most: int) -> Table:
    spots = result.weak_spots
    kinds = {1: "bridge", 2: "cut of two links", 3: "cut of three links"}
    every = [
        (" + ".join(map(link_name, cut)), kinds[len(cut)], harm)
        for cut, harm in spots.link_harms.items()
    ]
    every += [(str(node), "cut node", harm) for node, harm in spots.node_harms.items()]
    every.sort(key=lambda spot: -spot[2])
    rows = [[name, kind, percent(harm / result.total_traffic)] for name, kind, harm in every[:most]]
    counts = (
        (spots.bridges, "bridge"),
        (spots.cut_nodes, "cut node"),
        (spots.small_cuts, "small cut"),
    )
    title = f"Weak spots: {', '.join(counted(len(x), noun) for x, noun in counts)}"
    title += "" if spots.is_complete else " or more"
    note = "Each splits the network, whatever the routing. A cut node's own traffic is not counted."
    return Table(title, ["failed", "kind", "traffic cut off"], rows, note)


def availability(result: Impact, most: int) -> Table:
    rows = [
        [
            f"{x.source} \u2192 {x.target}",
            f"{math.floor(round(x.low * 1e8, 3)) / 1e6:.6f}%",
            f"{math.ceil(round(x.high * 1e8, 3)) / 1e6:.6f}%",
            (1 - x.low) * _MINUTES_A_YEAR,
        ]
        for x in result.availability[:most]
    ]
    columns = ["demand", "up at least", "up at most", "most minutes down a year"]
    note = "With links failing independently. More --failures narrows the gap."
    return Table("The least available demands", columns, rows, note)
