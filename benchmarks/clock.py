"""The simulated clock beside FRRouting and ftroute's own switches, on a ring. Needs root.

    python benchmarks/clock.py [--repeat N]

Prints one Markdown table. The clock's only setting that is measured is `spf`, which is what
FRRouting loses to a failure next to the source when the links have no delay.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import ftroute
import ftroute_controller

# A flow crosses three of eight links, at a ping each millisecond.
SCENARIO = """
version = 1
topology = "ring:8"
duration = {duration}
timing = {{ delay = "30ms", detection = "300ms" }}
flow = [{{ source = "0", target = "3", interval = "1ms" }}]
"""
INTERVAL = 0.001

# In seconds. Each failure lasts for a third of its period.
PERIOD = 4.5

FAILURES = {
    "the first link": ('fail = ["0", "1"]', 'repair = ["0", "1"]'),
    "the last link": ('fail = ["2", "3"]', 'repair = ["2", "3"]'),
    "a router": ('fail_node = "2"', 'repair_node = "2"'),
    "a link, silently": ('fail = ["1", "2"]\nsilent = true', 'repair = ["1", "2"]'),
}

# Each baseline of the live network, and the scheme that stands for it on the clock.
METHODS = {"FRRouting": ("ospf-fast", "ecmp"), "ftroute": (None, "cover")}


def scenario_of(failure: str, repeat: int) -> ftroute.Scenario:
    text = SCENARIO.format(duration=repeat * PERIOD)
    for number in range(repeat):
        for share, event in zip((1 / 6, 1 / 2), FAILURES[failure], strict=True):
            text += f"[[event]]\nat = {(number + share) * PERIOD}\n{event}\n"
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "ring.toml")).write_text(text)
        return ftroute.load_scenario(path)


def lost(result: ftroute.ScenarioResult) -> float:
    """The median, over the failures, of the pings that each one and its repair cost."""
    counts = [0] * round(result.scenario.duration / PERIOD)
    (packets,) = result.observations.values()
    for packet in packets:
        counts[int(packet.sent / PERIOD)] += packet.outcome != "delivered"
    return statistics.median(counts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=5, help="failures for each figure")
    repeat = parser.parse_args().repeat
    near = scenario_of("the first link", repeat)
    spf = INTERVAL * lost(ftroute_controller.live_scenario(near, baseline="ospf-fast"))
    print(f"With no delay, FRRouting gives an `spf` of {1000 * spf:g} ms.\n")
    print("| what fails |", " | ".join(f"{name}: live/clock" for name in METHODS), "|")
    print("| --- " + "| ---: " * len(METHODS) + "|")
    for failure in FAILURES:
        scenario, cells = scenario_of(failure, repeat).with_timers(spf=spf), []
        for baseline, scheme in METHODS.values():
            live = lost(ftroute_controller.live_scenario(scenario, baseline=baseline, delay="auto"))
            clock = lost(ftroute.run_scenario(scenario, scenario.build(scheme=scheme)))
            cells.append(f"{live:g}/{clock:g} ({live / clock:.2f})")
        print(f"| {failure} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    try:
        main()
    except ftroute.FtrouteError as error:
        sys.exit(f"Error: {error}")
