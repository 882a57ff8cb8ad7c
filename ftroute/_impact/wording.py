"""How figures and sets are written, in tables and in sentences."""

import math
from collections.abc import Iterable, Sized

from ftroute._graph.indexed import Link
from ftroute._impact.limits import LOSS, Breach
from ftroute._impact.model import LoadModel, SetImpact, members_of
from ftroute._notation.rates import rate_name
from ftroute._results.table import figure, link_name

# The characters that a sentence has for a list of names.
_ROOM_FOR_NAMES = 72


def percent(share: float) -> str:
    """Never 0% for something, nor 100% for a little more or less."""
    if share == math.inf:
        return "\u221e%"
    if 0 < share < 0.0005:
        return "<0.1%"
    rounded = round(100 * share, 1)
    if rounded == 100 and abs(share - 1) > 1e-9:
        rounded += math.copysign(0.1, share - 1)
    return f"{rounded:,.1f}%"


def amount(value: float | None) -> float | int | str | None:
    """A volume of traffic; from a million, with a letter."""
    for size, letter in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if value is not None and size <= value < 1e15:
            return f"{value / size:.3g}{letter}" if value < 999.5 * size else f"1,000{letter}"
    if value is None:
        return None
    return round(value) if value >= 100 or value == int(value) else float(f"{value:.3g}")


def volume(model: LoadModel, value: float) -> str:
    """A volume of traffic for a sentence, with its unit if it has one."""
    if model.scale.unit and model.traffic.origin != "uniform":
        return rate_name(value * model.scale.unit)
    return figure(amount(value))


def some_of(
    names: Iterable[object], between: str, count: int | None = None, room: float = _ROOM_FOR_NAMES
) -> str:
    """The first of `count` names, the next ones that there is `room` for, and how many more."""
    count = len(names) if count is None and isinstance(names, Sized) else count or 0
    shown: list[str] = []
    for name in map(str, names):
        if shown and len(between.join([*shown, name])) > room:
            break
        shown.append(name)
    more = [f"and {count - len(shown):,} more"] if count > len(shown) else []
    return between.join(shown + more)


def arc_name(arc: Link | None) -> str | None:
    return arc and link_name(arc, "\u2192")


def set_name(failed: SetImpact, between: str = ", ") -> str:
    names = failed.failed_nodes or failed.failed_groups or list(map(link_name, failed.failed))
    return between.join(map(str, names)) or "nothing"


def window_name(model: LoadModel) -> str:
    links, nodes = model.window.named(model.graph)
    return ", ".join([*map(link_name, links), *map(str, nodes)]) or "nothing"


def under_scheme(model: LoadModel, is_sampled: bool) -> str:
    return f"under {model.router.name}" + ", as far as a sample shows" * is_sampled


def all_down(model: LoadModel, failed: SetImpact) -> str:
    """A set, with what was down already."""
    if not model.window:
        return set_name(failed)
    return window_name(model) + f", {set_name(failed)}" * bool(members_of(failed))


def moment_of(model: LoadModel, breach: Breach) -> str | None:
    return model.traffic.moments[breach.moment] if model.traffic.moments else None


def fault_of(model: LoadModel, breach: Breach, tells_moment: bool = True) -> str:
    if breach.kind == LOSS:
        lost = percent(breach.size)
        if model.traffic.origin != "uniform":
            lost = f"{volume(model, breach.size * model.moment_totals[breach.moment])} ({lost})"
        fault = f"{lost} of the traffic is lost"
    elif breach.size == math.inf:
        fault = f"{arc_name(model.arc(breach.arc))} carries traffic with a capacity of 0"
    else:
        fault = f"{arc_name(model.arc(breach.arc))} is at {percent(breach.size)}"
    moment = moment_of(model, breach)
    return f"{fault} at the moment {moment!r}" if tells_moment and moment is not None else fault


def down_and_fault(model: LoadModel, breach: Breach, tells_moment: bool = True) -> str:
    """Such as "core1 down, 5.0% of the traffic is lost", to follow the word "with"."""
    down = all_down(model, model.named(breach.risks, breach.row))
    return f"{down} down, {fault_of(model, breach, tells_moment)}"
