"""One report of each kind, written as a user would. Each function takes the page's path."""

from pathlib import Path

import networkx as nx
from click.testing import CliRunner

import ftroute
from ftroute._cli import main
from ftroute._cli.reporting import Outputs
from ftroute_controller import LiveComparison, LiveDrill
from ftroute_controller._cli import live
from ftroute_controller._drills.pairs import PairResult
from ftroute_controller._drills.reporting import comparison_tables, live_tables, notes_table
from ftroute_controller._drills.trials import FailureResult, OutageTrial

ABILENE = "topozoo/Abilene"
NORDIC = Path(__file__).parents[1] / "topologies" / "nordic-cuts.toml"


def command(*words):
    def write(path):
        given = [*map(str, words), "--report", str(path)]
        assert CliRunner().invoke(main, given, catch_exceptions=False).exit_code in (0, 1)

    return write


def widest(path):
    """Every scheme, with a forbidden set, prices, a TTL, long names and large costs."""
    graph = nx.Graph(name="A network with long names")
    for u, v in nx.petersen_graph().edges:
        ends = (f"core-router-{x}.frankfurt-am-main.backbone.example.net" for x in (u, v))
        graph.add_edge(*ends, weight=100_000 * (1 + (u + v) % 4), delay=1 + u)
    drills = ftroute.compare(
        graph, failures=2, packets=60, forbidden=[next(iter(graph.edges))], prices=["delay"], ttl=6
    )
    drills["a-scheme-whose-name-is-longer-than-any-of-ours"] = drills.pop("balanced")
    ftroute.write_report(drills, path, graph)


def sets(path):
    listed = path.with_suffix(".csv")
    listed.write_text("set,source,target,node\nwest,,,Denver\neast,Chicago,New York,\n")
    command(
        "compare",
        ABILENE,
        "--schemes",
        "cover,lfa",
        "--fail-file",
        listed,
        "--packets",
        40,
        "-j",
        1,
    )(path)


def made_up(network, baseline, outages):
    """A live drill in which two links fail, with these outages in the repeats of each."""
    failed = [("Denver", "Kansas City", 0), ("Chicago", "New York", 0)]
    pairs = []
    for target in list(network.graph)[1:]:
        trace = network.route(source := next(iter(network.graph)), target, failed)
        figures = trace.cost, trace.stretch, 0 if baseline else trace.max_header_bytes
        ends = source, target, True, "delivered"
        pairs.append(PairResult(*ends, trace.path, trace.links, *figures, None, target))
    trials = [OutageTrial("resumed", int(x), x, [(0.0, x)]) for x in outages]
    failures = [FailureResult("carrier", None, [x], ("Seattle", "Chicago"), trials) for x in failed]
    parameters = {"topology": ABILENE, "scheme": baseline or "cover", "f": 3, "live": True}
    parameters |= {"baseline": baseline, "bfd": None, "reconverge": None, "kind": "carrier"}
    parameters |= {"failures": 2, "model": None, "repeat": len(outages)}
    sizes = network.table_sizes()
    return LiveDrill(parameters, failures, pairs, pairs, pairs, 0, {}, sizes, 120, network)


def write_live(path, **outages):
    network = ftroute.build_network(ftroute.load_topology(ABILENE))
    drills = LiveComparison(
        {x: made_up(network, None if x == "ftroute" else x, outages[x]) for x in outages}
    )
    first = drills["ftroute"]
    result, tables = (drills, comparison_tables) if len(drills) > 1 else (first, live_tables)
    tables = [*tables(result), notes_table(first, [])]
    live._write(Outputs(str(path), (), ()), result, first, "Abilene, live", tables)


def live_comparison(path):
    outages = {"ftroute": [4.0, 5.0, 6.0], "ospf": [1204.0, 1352.0, 1290.0]}
    write_live(
        path, **outages, **{"fast-failover": [5.0, 6.0, 8.0], "reactive": [31.0, 35.0, 42.0]}
    )


IMPACT = ("impact", "sndlib/polska", "--capacity", 2000, "-j", 1)
KINDS = {
    "route": command("route", ABILENE, "Seattle", "New York", "--fail-node", "Denver"),
    "drill": command(
        "drill", ABILENE, *("--fail-node", "Denver", "--ttl", 4, "--packets", 100, "-j", 1)
    ),
    "compare": widest,
    "sets": sets,
    "verify": command("verify", ABILENE, "--scheme", "lfa", "--failures", 1, "-j", 1),
    "impact": command(*IMPACT),
    "change": command(*IMPACT, "--remove-link", "Gdansk", "Warsaw"),
    "scenario": command("scenario", NORDIC),
    "schemes": command("scenario", NORDIC, "--schemes", "cover,ecmp,lfa"),
    "timer": command("scenario", NORDIC, "--schemes", "cover,ecmp", "--spf", "10ms,200ms"),
    "live": lambda path: write_live(path, ftroute=[4.0, 5.0, 6.0]),
    "methods": live_comparison,
}
