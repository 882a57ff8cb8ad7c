"""Who is hurt: the routers that a failure cuts off, and the demands that fill a link."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ftroute._failures.risks import RiskSet
from ftroute._graph.indexed import Node
from ftroute._impact.breaches import BreachSearch, holds_any
from ftroute._impact.limits import LOSS, Breach
from ftroute._impact.model import LoadModel
from ftroute._impact.wording import arc_name, down_and_fault, set_name, some_of, volume
from ftroute._wording import counted

_KEPT_DEMANDS, _NAMED_DEMANDS = 3, 2
# The characters that a sentence has for the sets that beat a scheme.
_ROOM_FOR_DROPS = 200


@dataclass(frozen=True)
class Hurt:
    """Who suffers under the set with the worst loss, and under that with the worst overload."""

    cut_off: tuple[Node, ...]
    """The working routers that the worst loss leaves outside the largest part of the network."""
    heaviest: tuple[tuple[Node, Node, float], ...]
    """The demands that put most on the fullest link: source, target and that volume."""
    sentences: tuple[str, ...]
    """Who suffers, in words."""


def cut_off(model: LoadModel, failed: RiskSet) -> list[Node]:
    """The working routers that are not in the largest component of what is left."""
    components = model.components(failed)
    if not len(working := np.flatnonzero(components >= 0)):
        return []
    apart = working[components[working] != np.bincount(components[working]).argmax()]
    return [model.graph.nodes[node] for node in apart]


def find_hurt(search: BreachSearch, loss: Breach | None, overload: Breach | None) -> Hurt:
    model = search.model
    sentences: list[str] = []

    def tell(breach: Breach, more: str) -> None:
        """Say what the breach is, unless it is the window's own, which the verdict has said."""
        sentences.append(f"With {down_and_fault(model, breach)}. {more}" if breach.risks else more)

    routers = cut_off(model, loss.risks) if loss else []
    if loss:
        demands = counted(int(loss.row["lost_pairs"]), "demand")
        tell(loss, f"Cut off: {some_of(routers, ', ')}." if routers else f"Lost: {demands}.")
        sentences += _drops(search)

    heaviest = []
    if overload:
        traffic, nodes = model.traffic, model.graph.nodes
        loads = model.totals.shares(overload.risks, overload.arc)
        loads *= traffic.at_moment(overload.moment)
        users = np.flatnonzero(loads)
        for place in users[np.argsort(-loads[users], kind="stable")[:_KEPT_DEMANDS]]:
            ends = nodes[traffic.sources[place]], nodes[traffic.targets[place]]
            heaviest.append((*ends, float(loads[place])))
        names = [f"{source} to {target} ({volume(model, x)})" for source, target, x in heaviest]
        link = "It" if overload.risks else arc_name(model.arc(overload.arc))
        heavy = some_of(names[:_NAMED_DEMANDS], ", ", len(users), math.inf)
        tell(overload, f"{link} carries {heavy}.")
    return Hurt(tuple(routers), tuple(heaviest), tuple(sentences))


def _drops(search: BreachSearch) -> Iterator[str]:
    """A sentence on the minimal sets, if any, under which demands with a path are lost."""
    found: dict[RiskSet, Any] = {}
    for each in search.ledgers:
        rows = each.rows
        is_dropping = search.gauge.bounds(LOSS, rows)[1] & (rows["lost_pairs"] > rows["cut_pairs"])
        places = np.flatnonzero(is_dropping)
        for risks, row in map(each.entry, places[np.argsort(-rows["lost"][places], kind="stable")]):
            if not holds_any(risks, found):
                found[risks] = row
    model, drops = search.model, "The routing drops traffic that has a path"
    if model.graph.areas.are_several and model.engine.traits.has_converged:
        drops = f"The rules of {model.graph.areas.word}s give no route to traffic that has a path"
    if () in found:
        yield f"{drops}."
    elif found:
        names = (set_name(model.named(*x), " with ") for x in found.items())
        listed = some_of(names, "; ", len(found), _ROOM_FOR_DROPS)
        yield f"{drops}, with any of these down: {listed}."
