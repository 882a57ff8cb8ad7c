"""ftroute beside FRRouting's OSPF, with its default timers and its fastest. Needs root.

    python benchmarks/ospf.py [TOPOLOGY] [--delay auto] [--trials N] [--methods NAME ...] ...

Prints one Markdown table. Every method meets the same pairs and the same failures, each of which is
on the pair's path under every method, and leaves the pair connected. Brackets hold 95% intervals.
Most of the time goes in waiting for OSPF's default timers, which `--methods` can leave out.
"""

import argparse
import math
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

from live_cases import Cases
from mininet.log import setLogLevel
from scipy import stats

import ftroute
from ftroute_controller._drills.failures import Failure, switch_failure
from ftroute_controller._drills.outage import INTERVAL_SECONDS, measure_outage
from ftroute_controller._drills.pairs import ping_and_judge
from ftroute_controller._frr.costs import OspfCosts
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.launch import run_lab
from ftroute_controller._lab.pinger import Pair, Ping, Pinger
from ftroute_controller._lab.settings import DEFAULT_BFD_MS, EVERY_ICMP_ERROR, LabSettings
from ftroute_controller._plan.wiring import Cable, End
from ftroute_controller._programs import PATIENCE_SECONDS

METHODS = {"ftroute": None, "ospf": "ospf", "ospf-fast": "ospf-fast"}
FAILURES = {
    "link": "one link",
    "three": "three links",
    "router": "dead router",
    "silent": "silent link",
}


class Trial(NamedTuple):
    pair: Pair
    failure: Failure


class Figures(NamedTuple):
    outage_ms: float
    lost: int
    stretch: float
    back_ms: float
    unreached: int
    """Of all the pairs that the failure leaves connected."""


class Trials:
    """Drawn before any lab starts, from the seed alone."""

    def __init__(self, cases: Cases) -> None:
        self.cases, self.costs = cases, OspfCosts(cases.wiring)

    def shared(self, pair: Pair, down: list[Cable]) -> list[Cable]:
        """The links that are on ftroute's path and, whichever shortest one it takes, on OSPF's."""
        wiring, ports = self.cases.wiring, self.costs.next_ports(down)
        (at, target), path = pair, []
        while len(choices := ports[at].get(target, ())) == 1:
            end = End(at, min(choices))
            path.append(wiring.cable_at(end))
            at = wiring.peers[end].switch
        return [cable for cable in self.cases.our_path(pair, down) if cable in path]

    def links(self, kind: str, count: int, pair: Pair) -> Failure | None:
        """Each is on the path that the ones before it leave."""
        down: list[Cable] = []
        for _ in range(count):
            spared = [
                x for x in self.shared(pair, down) if self.cases.is_connected(pair, [*down, x])
            ]
            if not spared:
                return None
            down.append(self.cases.rng.choice(spared))
        return Failure(kind, tuple(down))

    def router(self, pair: Pair) -> Failure | None:
        crossed = {end.switch for cable in self.shared(pair, []) for end in cable} - set(pair)
        failures = (switch_failure(self.cases.wiring, number) for number in sorted(crossed))
        spared = [x for x in failures if self.cases.is_connected(pair, list(x.cables))]
        return self.cases.rng.choice(spared) if spared else None

    def draw(self, count: int) -> dict[str, list[Trial]]:
        failure_for = {
            "link": partial(self.links, "carrier", 1),
            "three": partial(self.links, "carrier", 3),
            "router": self.router,
            "silent": partial(self.links, "silent", 1),
        }
        trials, pairs = {}, iter(self.cases.pairs)
        for name in FAILURES:
            drawn = (Trial(pair, x) for pair in pairs if (x := failure_for[name](pair)))
            trials[name] = list(islice(drawn, count))
        return trials


def run_trials(cases: Cases, trials: list[Trial], lab: Lab) -> list[Figures]:
    with Pinger(lab) as pinger:
        return [run_trial(cases, *trial, lab, pinger) for trial in trials]


def run_trial(cases: Cases, pair: Pair, failure: Failure, lab: Lab, pinger: Pinger) -> Figures:
    first_path = pinger.ping_pairs([pair])[pair].hops
    if not any(lab.wiring.cable_at(end) in failure.cables for end in first_path):
        raise ftroute.FtrouteError(f"the failure is not on the path of {pair}")
    converge = lab.converge if lab.settings.runs_ospf else None
    outage = measure_outage(pinger, pair, partial(failure.inflict, lab), 3, converge)
    lab.converge()
    connected = [x for x in cases.pairs if cases.is_connected(x, list(failure.cables))]
    results = dict(zip(connected, ping_and_judge(lab, pinger, connected), strict=True))
    back_ms = time_return(pinger, pair, first_path, partial(failure.repair, lab))
    lab.converge()
    return Figures(
        outage_ms=outage.gap_ms or math.inf,
        lost=outage.lost,
        stretch=results[pair].stretch or math.inf,
        back_ms=back_ms,
        unreached=sum(x.outcome != "delivered" for x in results.values()),
    )


def time_return(
    pinger: Pinger, pair: Pair, first_path: list[End], repair: Callable[[], None]
) -> float:
    """The milliseconds from the start of the repair until a ping arrives by the first path."""
    recent = 50 + round(pinger.longest_round_trip / INTERVAL_SECONDS)
    began = time.time_ns()
    repair()

    def returned(pings: list[Ping]) -> list[Ping]:
        return [ping for ping in pings[-recent:] if ping.arrived and ping.hops == first_path]

    def is_over(pings: list[Ping]) -> bool:
        return bool(returned(pings)) or time.time_ns() > began + PATIENCE_SECONDS * 1e9

    back = returned(pinger.stream(pair, INTERVAL_SECONDS, is_over))
    return (back[0].arrived - began) / 1e6 if back else math.inf


def cells(figures: list[Figures]) -> list[str]:
    outages, lost, stretches, returns, _ = zip(*figures, strict=True)
    # The median's interval comes from the outages' ranks, and needs six of them.
    outage = stats.quantile_test(outages).confidence_interval()
    loss = stats.t.interval(0.95, len(lost) - 1, statistics.fmean(lost), stats.sem(lost) or 1e-9)
    return [
        f"{statistics.median(outages):,.1f} ({outage.low:,.1f} to {outage.high:,.1f})",
        f"{statistics.fmean(lost):,.1f} ({max(loss[0], 0):,.1f} to {loss[1]:,.1f})",
        f"{statistics.median(stretches):.2f} ({max(stretches):.2f})",
        f"{statistics.median(returns):,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topology", nargs="?", default="sndlib/geant")
    parser.add_argument("--trials", type=int, default=20, help="failures of each kind")
    parser.add_argument("--delay", help="as for ftroute live")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--failures", nargs="+", choices=FAILURES, default=list(FAILURES))
    arguments = parser.parse_args()
    setLogLevel("warning")
    network = ftroute.build_network(ftroute.load_topology(arguments.topology), f=3)
    cases = Cases(network, seed=0, delay=arguments.delay)
    trials, unreached = Trials(cases).draw(arguments.trials), dict.fromkeys(arguments.methods, 0)
    print("| failure | method | median outage, ms | mean pings lost | stretch | return, ms |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for name in arguments.failures:
        if len(trials[name]) < arguments.trials:
            print(f"{FAILURES[name]}: only {len(trials[name])} could be drawn", file=sys.stderr)
        bfd = DEFAULT_BFD_MS if name == "silent" else None
        for method in arguments.methods if trials[name] else ():
            settings = LabSettings(bfd=bfd, baseline=METHODS[method], icmp_rate=EVERY_ICMP_ERROR)
            figures = run_lab(cases.blueprint, partial(run_trials, cases, trials[name]), settings)
            unreached[method] += sum(x.unreached for x in figures)
            print("|", " | ".join([FAILURES[name], method, *cells(figures)]), "|", flush=True)
    counts = ", ".join(f"{method} {count}" for method, count in unreached.items())
    print(f"\nConnected pairs that were not reached: {counts}.")


if __name__ == "__main__":
    try:
        main()
    except ftroute.FtrouteError as error:
        sys.exit(f"Error: {error}")
