"""What one failure costs a steady stream of pings."""

import itertools
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from ftroute_controller import _linux as linux
from ftroute_controller._lab.pinger import Pair, Ping, Pinger

INTERVAL_SECONDS = 0.001
_WARM_UP_PINGS = 50

# The stream ends once a ping sent this long after the failure has been answered.
_AFTERMATH_NS = 200 * 10**6


@dataclass(frozen=True)
class Outage:
    """The requests that vanished, and the longest that the target went without one.

    The gap counts delay as well as loss, and is never under the stream's interval. It is None if
    the requests never came back.
    """

    lost: int
    gap_ms: float | None
    pings: list[Ping] = field(default_factory=list, repr=False, compare=False)
    """Those that the figures are of."""


def measure_outage(
    pinger: Pinger,
    pair: Pair,
    fail: Callable[[], None],
    patience: float,
    converge: Callable[[], None] | None = None,
) -> Outage:
    """Call `fail` amid a stream, and watch until it recovers or `patience` seconds have passed.

    Routers may drop or refuse packets at any time until they agree. For them, the stream goes on
    until `converge` has returned.
    """
    patience += pinger.longest_round_trip

    def is_steady(pings: list[Ping]) -> bool:
        """On a long path, the first pings are still under way."""
        if len(pings) < _WARM_UP_PINGS:
            return False
        last = pings[_WARM_UP_PINGS - 1]
        return last.outcome != "lost" or time.time_ns() > last.sent + patience * 1e9

    pings = pinger.stream(pair, INTERVAL_SECONDS, is_steady)
    began = time.time_ns()
    # A failure wakes many processes. Without priority, the sender's wait would count as outage.
    with linux.on_time():
        during, ended = _stream_through(pinger, pair, fail, patience, linux.run_first)
        later, converged = (
            _stream_through(pinger, pair, converge, patience) if converge else ([], 0)
        )
    pinger.listen(0)
    pings += during
    # If nothing more went wrong, a longer watch would only catch more of the machine's stalls.
    if any(ping.outcome != "delivered" for ping in (*during[-1:], *later) if ping.sent < converged):
        return summarise(pings + later, began, converged)
    return summarise(pings, began, ended)


def _stream_through(
    pinger: Pinger,
    pair: Pair,
    action: Callable[[], None],
    patience: float,
    prepare: Callable[[], None] | None = None,
) -> tuple[list[Ping], int]:
    """The pings sent during an action and its aftermath, and the time at which it ended.

    The action has a thread of its own, which first calls `prepare`.
    """

    def timed_action() -> int:
        action()
        return time.time_ns()

    def is_over(pings: list[Ping]) -> bool:
        if not end.done():
            return False
        calm = end.result() + _AFTERMATH_NS
        late = itertools.takewhile(lambda ping: ping.sent > calm, reversed(pings))
        return (
            any(ping.outcome != "lost" for ping in late) or time.time_ns() > calm + patience * 1e9
        )

    # Taking an interface down blocks for milliseconds, and the stream must go on meanwhile.
    with ThreadPoolExecutor(1, initializer=prepare) as pool:
        end = pool.submit(timed_action)
        # Reading the paths meanwhile would take a processor from the repair.
        return pinger.stream(pair, INTERVAL_SECONDS, is_over, on_links=False), end.result()


def summarise(pings: list[Ping], began: int, ended: int) -> Outage:
    """The outage in a stream whose failure was brought about between these two times."""
    answered = [ping for ping in pings if ping.outcome != "lost" and ping.sent > ended]
    if answered:
        # Whatever was sent after the last answered ping is still on its way, not lost.
        pings = [ping for ping in pings if ping.sent <= answered[-1].sent]
    missing = [ping for ping in pings if ping.arrived is None and ping.outcome != "delivered"]
    if not answered or answered[-1].outcome != "delivered":
        return Outage(sum(ping.outcome == "lost" for ping in missing), None, pings)
    arrivals = sorted(ping.arrived for ping in pings if ping.arrived is not None)
    gaps = [later - earlier for earlier, later in itertools.pairwise(arrivals) if later > began]
    return Outage(len(missing), max(gaps, default=0) / 1e6, pings)
