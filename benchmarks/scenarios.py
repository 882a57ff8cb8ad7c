"""A minute on the clock, with a failure a second and 1,000 flows of 1,000 packets a second.

    python benchmarks/scenarios.py [TOPOLOGY]

The peer is the same scheme with every packet routed by itself, which is estimated from a sample.
Times are processor seconds, and include the reading of the file and the building of tables.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from measure import in_new_process, print_table

import ftroute
from ftroute._cli.output import progress_bar

SCHEMES = ("ecmp", "lfa", "ti-lfa", "igp-labels", "fcp", "cover")
USUAL = {"flows": 1000, "interval": "1ms", "mtbf": "1s", "model": "uniform"}
CHANGES = {
    "as above": {},
    "1,000 times the packets": {"interval": "1us"},
    "4 times the flows": {"flows": 4000},
    "4 times the failures": {"mtbf": "250ms"},
    "routers fail, not links": {"model": "nodes"},
}
FILE = """
version = 1
topology = {topology}
duration = "60s"
timing = {{ delay = "auto" }}
flow = [{{ pairs = {flows}, interval = "{interval}" }}]
failures = [{{ model = "{model}", mtbf = "{mtbf}", mttr = "5s" }}]
"""


def play(topology: str, scheme: str, change: dict[str, object]) -> tuple[float, float, int, int]:
    """Its seconds, those of the peer, its failures and its packets."""
    with tempfile.TemporaryDirectory() as folder, progress_bar() as bar:
        path = Path(folder, "minute.toml")
        path.write_text(FILE.format(topology=json.dumps(topology), **USUAL | change))
        start = time.process_time()
        scenario = ftroute.load_scenario(path)
        router = scenario.build(bar, scheme=scheme)
        totals = ftroute.run_scenario(scenario, router, progress=bar).summary()["totals"]
        seconds = time.process_time() - start
    assert not totals["wrong"]
    start = time.process_time()
    for flow in scenario.flows:
        router.route(flow.source, flow.target)
    each = (time.process_time() - start) / len(scenario.flows)
    return seconds, each * totals["packets"], totals["drawn_failures"], totals["packets"]


def by_scheme(topology: str, scheme: str) -> list[object]:
    (seconds, peer, *_), memory = in_new_process(play, topology, scheme, {})
    return [scheme, seconds, memory, peer / seconds]


def by_change(topology: str, name: str) -> list[object]:
    runs = [in_new_process(play, topology, x, CHANGES[name])[0] for x in ("ti-lfa", "cover")]
    return [name, *runs[0][2:], *(seconds for seconds, *_ in runs)]


if __name__ == "__main__":
    given = sys.argv[1] if sys.argv[1:] else "caida/2024-08/7018"
    topology = str(Path(given).resolve()) if Path(given).exists() else given
    columns = [Path(given).stem, "seconds", "MiB", "times quicker than packet by packet"]
    print_table(columns, (by_scheme(topology, scheme) for scheme in SCHEMES))
    columns = ["", "failures", "packets", "ti-lfa, seconds", "cover, seconds"]
    print_table(columns, (by_change(topology, name) for name in CHANGES))
