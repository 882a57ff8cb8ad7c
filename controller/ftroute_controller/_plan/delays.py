"""How long each link of a lab takes, one way, in seconds."""

from collections.abc import Mapping

from ftroute import Network, ParameterError
from ftroute._internal.networks import Link, link_delays, numbered, read_seconds

Outlet = tuple[str, int]
"""A node's name in Mininet, and one of its ports. A link's delay applies as a frame leaves one."""

MOST_SECONDS = 1.0

_WANTED = 'a time with its unit, such as "5ms", or "auto"'


def delays_for(
    network: Network, delay: str | None, own: Mapping[Link, float] | None = None
) -> tuple[dict[Link, float], list[str]]:
    """The delays that `--delay` asks for, with each link named both ways round; and any notices.

    "auto" takes `own` if that is given, and otherwise the topology's delays or distances.
    """
    if delay is None:
        return {}, []
    graph, notices = numbered(network), list[str]()
    if not is_auto(delay):
        own = dict.fromkeys(graph.links, _given(delay))
    elif own is None:
        seconds, notices = link_delays(graph, network.graph)
        own = dict(zip(graph.links, seconds, strict=True))
    for (u, v, _), each in own.items():
        check_delay(each, f"the link from {u} to {v}", *notices)
    return {
        link: x for (u, v, key), x in own.items() for link in ((u, v, key), (v, u, key))
    }, notices


def is_auto(delay: str | None) -> bool:
    return str(delay).strip().lower() == "auto"


def check_delay(seconds: float, link: str, *notices: str) -> None:
    if seconds > MOST_SECONDS:
        fault = f"a live link takes at most {MOST_SECONDS:g} s, and {link} takes {seconds:g} s"
        raise ParameterError("; ".join([fault, *notices]))


def _given(delay: str) -> float:
    try:
        seconds = read_seconds(str(delay), _WANTED)
        # The lab's other options count in milliseconds, and scenario files in seconds.
        if seconds and not str(delay).strip().lower().endswith(("s", "min")):
            raise ValueError(f"must be {_WANTED}")
    except ValueError as error:
        raise ParameterError(f"the delay {delay!r} {error}") from None
    return seconds
