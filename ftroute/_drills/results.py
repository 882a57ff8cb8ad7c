"""A drill's packets, and the figures drawn from them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute._drills.judge import Packet
from ftroute._drills.log import ENDINGS, PacketLog, additive_stretches, most_on_one_link, rows_of
from ftroute._drills.tables import PRICE_IN, comparison_table
from ftroute._errors import ParameterError
from ftroute._graph.indexed import Link, Node, Reals
from ftroute._graph.price import COST, Price
from ftroute._network.walk import nodes_along
from ftroute._results.intervals import (
    Interval,
    mean_interval,
    paired_rate_interval,
    rate_interval,
    ratio_interval,
)
from ftroute._results.table import Table, Tabular
from ftroute._switch.plans import MEANS
from ftroute._traffic.pairs import Demands
from ftroute._wording import sentences


@dataclass(frozen=True)
class Drill(Tabular):
    """The result of `drill`. `to_frame` gives a row for each packet."""

    parameters: Mapping[str, Any]
    """All that is needed to repeat it, with ftroute's version."""
    packets: Sequence[Packet] = field(repr=False)
    """Each packet, in the order that they were drawn."""
    table_sizes: Sequence[int] = field(repr=False)
    """The bytes that each switch stores."""
    stretch_bound: float
    """The proven bound on stretch, for the most links that any of its packets had down."""
    notices: tuple[str, ...] = ()
    """What was guessed or left out, and where the scheme departs from real routers."""
    address_bytes: float = 0
    """What a source holds for one target, on average."""
    _demands: Demands | None = field(default=None, repr=False, compare=False)
    directory_bytes: float = 0
    """What a source holds for all of its `targets`, if it has a directory in place of addresses."""
    _prices: Mapping[str, Reals] = field(default_factory=dict, repr=False, compare=False)
    """By measure, a row for each packet with a way: its best with the set, and without."""
    _is_left_to_chance: bool = field(default=False, repr=False, compare=False)
    """Whether the router itself may send these packets otherwise in another run."""

    @cached_property
    def _rows(self) -> NDArray[Any]:
        return rows_of(self.packets)

    def stretches(self) -> list[float]:
        """Each delivered packet's stretch, in ascending order."""
        stretches = self._rows["stretch"]
        ascending: list[float] = np.sort(stretches[~np.isnan(stretches)]).tolist()
        return ascending

    def wrong(self, most: int | None = None) -> list[Packet]:
        """The packets that have a fault, or the first `most` of them."""
        return [self.packets[i] for i in np.flatnonzero(self._rows["fault"])[:most].tolist()]

    def link_loads(self) -> dict[Link, int]:
        """How many times packets crossed each link that any did, in either direction."""
        if not isinstance(log := self.packets, PacketLog):
            return dict(Counter(link for packet in log for link in packet.links))
        loads = np.bincount(log.crossed).tolist()
        return {log.links[link]: load for link, load in enumerate(loads) if load}

    def summary(self) -> dict[str, Any]:
        """The drill's figures, as `ftroute drill --json` prints them.

        A key that ends in `_ci` has the 95% interval of the figure before it, as [low, high], or
        None if too few packets differ from the rest to support one. A key that starts with `max_`
        has the worst that was seen, and `verify` gives the worst that there is.

        A packet that paid something where a free path existed has infinite stretch. Such packets
        are counted in `infinite_stretch` and left out of the other ratios.

        Additive stretch is a delivered packet's cost less the true distance, in the links' cost.
        `max_link_share` is the share of all packets that crossed the busiest link, once or more,
        and `max_link_load` counts crossings. Both add up packets that met different failures, so
        for a link's load use `impact`.

        Returns
        -------
        A dict from each figure's name to its value, which is None if no packet has that figure.
        """
        rows, stretches = self._rows, self.stretches()
        finite = [stretch for stretch in stretches if stretch < math.inf]
        added = additive_stretches(rows)[~np.isnan(rows["stretch"])]
        is_shortest = self.stretch_bound == 1
        ended = {name: int((rows["outcome"] == i).sum()) for i, name in enumerate(ENDINGS)}
        wasted = rows["hops"][rows["shortest"] == math.inf]
        median = percentile(sorted(self.table_sizes), 50)
        largest = max(self.table_sizes, default=None)
        targets = self.parameters.get("targets", 0)
        addresses = math.ceil(targets * self.address_bytes)
        largest_set = int(rows["set_bytes"].max(initial=0))
        held = math.ceil(rows["set_bytes"].mean()) if largest_set else 0
        directory = math.ceil(self.directory_bytes)
        connected = int((rows["shortest"] < math.inf).sum())
        return {
            "packets": len(rows),
            "connected": connected,
            **{name.replace("-", "_"): count for name, count in ended.items()},
            "wrong": int(np.count_nonzero(rows["fault"])),
            **self._delivery(rate_interval(len(stretches), connected)),
            "over_budget": int((rows["failed"] > self.parameters.get("f", math.inf)).sum()),
            **self._mean("mean_stretch", finite, least=1, is_certain=is_shortest),
            "median_stretch": percentile(finite, 50),
            "p90_stretch": percentile(finite, 90),
            "p99_stretch": percentile(finite, 99),
            "max_stretch": percentile(finite, 100),
            "infinite_stretch": len(stretches) - len(finite),
            "stretch_bound": self.stretch_bound if self.stretch_bound < math.inf else None,
            **self._mean("mean_additive_stretch", added, is_certain=is_shortest),
            "max_additive_stretch": float(added.max()) if len(added) else None,
            **self._price_figures(connected),
            **self._mean("mean_header_bytes", rows["header_bytes"]),
            "max_header_bytes": int(rows["header_bytes"].max(initial=0)),
            "median_table_bytes": median,
            "max_table_bytes": largest,
            "mean_address_bytes": self.address_bytes,
            "targets": targets,
            **self._mean("mean_set_bytes", rows["set_bytes"], is_certain=not largest_set),
            "max_set_bytes": largest_set,
            "median_state_bytes": None if median is None else median + addresses + held,
            "max_state_bytes": None if largest is None else largest + addresses + largest_set,
            "directory_bytes": directory,
            "median_directory_state_bytes": None if median is None else median + directory + held,
            "plans_by": {means: int(rows[means].sum()) for means in MEANS},
            **self._mean("mean_repairs", rows["repairs"]),
            **self._mean("mean_repair_bytes", rows["repair_bytes"]),
            **self._mean("mean_hops_with_no_way", wasted),
            "max_hops_with_no_way": int(wasted.max()) if len(wasted) else None,
            "max_link_load": max(self.link_loads().values(), default=0),
            "max_link_share": most_on_one_link(self.packets) / len(rows) if len(rows) else None,
            "notices": list(self.notices),
        }

    def _price_figures(self, connected: int) -> dict[str, Any]:
        """Each price is a ratio of totals, since one pair's own ratio may divide by zero."""
        figures: dict[str, Any] = {}
        for measure, sums in self._prices.items():
            key = "price" if measure == COST else f"{PRICE_IN}{measure}"
            allowed, free = sums.T.tolist()
            price = Price(0, math.fsum(allowed), math.fsum(free)).ratio if connected else None
            interval = ratio_interval(allowed, free)
            ends = interval and list(interval.within(1 if measure == COST else 0)[1:])
            is_certain = connected and (self._is_census or not allowed)
            figures |= {key: price, f"{key}_ci": [price, price] if is_certain else ends}
        return figures

    @property
    def _is_census(self) -> bool:
        """Whether the figures are exact, and not those of a sample."""
        return draws_no_packets(self.parameters) and not self._is_left_to_chance

    def _mean(
        self, name: str, values: Any, least: float = 0, is_certain: bool = False
    ) -> dict[str, Any]:
        mean = math.fsum(np.asarray(values).tolist()) / len(values) if len(values) else None
        if mean is not None and (self._is_census or is_certain):
            return {name: mean, f"{name}_ci": [mean, mean]}
        interval = mean_interval(values)
        ends = interval and list(interval.within(least)[1:])
        return {name: mean, f"{name}_ci": ends}

    def _delivery(self, interval: Interval | None) -> dict[str, Any]:
        ends = interval and ([interval.value] * 2 if self._is_census else list(interval[1:]))
        return {"delivery_rate": interval and interval.value, "delivery_rate_ci": ends}

    def difference(self, other: Drill) -> dict[str, Any]:
        """This drill's figures less another's, packet by packet, each with its 95% interval.

        Both must have sent the same packets, as in `compare` or with the same seed. What the
        packets have in common then cancels, so a small difference shows in a small sample.

        Delivery is over the packets that had a way in both, and stretch over those that both
        delivered.

        Returns
        -------
        A dict of the differences in `delivery_rate`, `mean_stretch`, `mean_additive_stretch` and
        `mean_header_bytes`, each with its `_ci`. "connected" and "delivered" count the packets that
        they are taken over.
        """
        if not isinstance(other, Drill) or not have_same_packets(self, other):
            raise ParameterError(
                "a difference needs two drills of the same packets, as compare gives"
            )
        ours, theirs = self._rows, other._rows
        connected = np.isfinite(ours["shortest"]) & np.isfinite(theirs["shortest"])
        both = np.isfinite(ours["stretch"]) & np.isfinite(theirs["stretch"])
        delivery = delivery_gap(ours, theirs)
        longer = ours["stretch"][both] - theirs["stretch"][both]
        added = additive_stretches(ours) - additive_stretches(theirs)
        larger = ours["header_bytes"] - theirs["header_bytes"]
        # A difference is exact only if both drills are.
        less_sure = other if self._is_census else self
        mean = partial(less_sure._mean, least=-math.inf)  # noqa: SLF001
        return {
            "connected": int(connected.sum()),
            "delivered": int(both.sum()),
            **less_sure._delivery(delivery),  # noqa: SLF001
            **mean("mean_stretch", longer),
            **mean("mean_additive_stretch", added[~np.isnan(added)]),
            **mean("mean_header_bytes", larger),
        }

    def _records(self) -> Iterator[dict[str, Any]]:
        return (packet_record(number, packet) for number, packet in enumerate(self.packets))

    def _overview(self) -> list[Table]:
        name = str(self.parameters.get("scheme", "drill"))
        return [comparison_table({name: self.summary()}, sentences(self.notices))]


def delivery_gap(ours: NDArray[Any], theirs: NDArray[Any]) -> Interval | None:
    """One drill's delivery rate less another's, over the packets that had a way in both."""
    connected = np.isfinite(ours["shortest"]) & np.isfinite(theirs["shortest"])
    by_us, by_them = (connected & ~np.isnan(rows["stretch"]) for rows in (ours, theirs))
    return paired_rate_interval(
        only_first=int((by_us & ~by_them).sum()),
        only_second=int((by_them & ~by_us).sum()),
        count=int(connected.sum()),
    )


def draws_no_packets(parameters: Mapping[str, Any]) -> bool:
    """Whether a drill sends every pair, and draws no failure."""
    return parameters.get("pairs") == "all" and parameters.get("failures") == 0


def packet_record(number: int, packet: Packet) -> dict[str, Any]:
    return {
        "packet": number,
        "source": packet.source,
        "target": packet.target,
        "outcome": packet.outcome,
        "hops": len(packet.links),
        "cost": packet.cost,
        "shortest": packet.shortest,
        "stretch": packet.stretch,
        "max_header_bytes": packet.max_header_bytes,
        "repairs": packet.repairs,
        "repair_bytes": packet.repair_bytes,
        "fault": packet.fault,
        "failed": packet.failed,
        "path": nodes_along(packet.source, packet.links),
        "plans": packet.plans,
        "set_bytes": packet.set_bytes,
        "additive_stretch": packet.additive_stretch,
    }


def percentile(ascending: Sequence[float], percent: int) -> float | None:
    """By the nearest-rank method."""
    return ascending[-(-len(ascending) * percent // 100) - 1] if ascending else None


def stretch_counts(drill: Drill) -> list[list[float]]:
    """How many packets have each finite stretch, rounded up to three digits."""
    stretches = np.array([x for x in drill.stretches() if x < math.inf])
    scale = 10.0 ** (2 - np.floor(np.log10(np.maximum(stretches, 1))))
    values, counts = np.unique(np.ceil(stretches * scale - 1e-6) / scale, return_counts=True)
    return [list(pair) for pair in zip(values.tolist(), counts.tolist(), strict=True)]


def have_same_packets(one: Drill, other: Drill) -> bool:
    return len(one.packets) == len(other.packets) and _pairs(one.packets) == _pairs(other.packets)


def _pairs(packets: Sequence[Packet]) -> list[tuple[Node, Node]]:
    if not isinstance(packets, PacketLog):
        return [(packet.source, packet.target) for packet in packets]
    nodes = packets.nodes
    return [(nodes[s], nodes[t]) for s, t in packets.rows[["source", "target"]].tolist()]


def demands_of(drill: Drill) -> Demands | None:
    """The traffic matrix that its pairs were drawn from, if any."""
    return drill._demands  # noqa: SLF001
