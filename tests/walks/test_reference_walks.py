"""Named packets, hop by hop and byte for byte, against the record in walks.txt.

A change to any repair shows as a diff of that file. If the change is meant, write the file again
with `python tests/walks/test_reference_walks.py`, and commit the diff with it.
"""

import sys
import tomllib
from functools import cache
from pathlib import Path

import networkx as nx
import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
sys.path += [str(HERE.parent), str(ROOT / "benchmarks")]

import own_router  # noqa: E402
from oracles import build  # noqa: E402
from rules import RULES  # noqa: E402

import ftroute  # noqa: E402

RECORD = HERE / "walks.txt"
CASES = tomllib.loads((HERE / "cases.toml").read_text("utf-8"))
SETS = ("failed", "failed_nodes", "forbidden", "forbidden_nodes", "known")


def load(topology):
    if topology == "two wheels":
        graph = nx.union(nx.wheel_graph(1000), nx.wheel_graph(20), rename=("large ", "small "))
        graph.add_edge("large 1", "small 1")
        return graph
    return ftroute.load_topology(ROOT / topology if topology.endswith(".csv") else topology)


@cache
def router(topology, scheme, options):
    if topology.endswith(".ftr"):
        return ftroute.load_network(HERE.parent / "network/saved" / topology)
    graph = load(topology)
    if scheme == "depth-first":
        return own_router.depth_first()(graph)
    if scheme.endswith("hubs"):
        return build(graph, scheme, **dict(options))
    return ftroute.build_router(scheme, graph, **dict(options))


def named(links):
    return " ".join(f"{u}-{v}" + f"[{key}]" * bool(key) for u, v, key in links)


def hop_lines(hop):
    facts = {
        "port": hop.port,
        "tree": str(hop.tree),
        "met": named(hop.met),
        "plans": " ".join(hop.plans),
        "carries": named(hop.carried),
        "recovery": named(hop.recovery),
        "presumes": " ".join(map(str, hop.presumed)),
        "keeper": hop.keeper is not None and str(hop.keeper),
        "returning": hop.returning and "yes",
    }
    yield f"  {hop.node}: " + ", ".join(f"{name} {x}" for name, x in facts.items() if x)
    for start in range(0, len(hop.header), 44):
        yield f"      {hop.header[start : start + 44].hex()}"


def record(name, router=router):
    case = CASES[name]
    options = tuple(case.get("build", {}).items())
    scheme = router(case["topology"], case.get("scheme", "cover"), options)
    sets = {key: case[key] for key in SETS if key in case}
    walk = scheme.route(*case["packet"], **sets)
    lines = [
        f"== {name}",
        f"{walk.outcome}: hops {len(walk.links)}, repairs {walk.repairs},"
        f" largest header {walk.max_header_bytes}, repair bytes {walk.repair_bytes}",
    ]
    if isinstance(walk, ftroute.Trace):
        lines += [line for hop in walk.hops for line in hop_lines(hop)]
    else:
        lines += [f"  {named([link])}" for link in walk.links]
    return "\n".join(lines)


def recorded():
    blocks = RECORD.read_text("utf-8").strip().split("\n\n")
    return {block.partition("\n")[0].removeprefix("== "): block for block in blocks}


@pytest.mark.parametrize("name", CASES)
def test_the_walk_is_as_recorded(name):
    assert record(name) == recorded()[name]


def without_bytes(block):
    """Any change to a build changes its name, and so the bytes of every header."""
    return [line for line in block.splitlines() if not line.startswith("      ")]


@pytest.mark.parametrize("rule", RULES)
def test_a_walk_changes_when_the_rule_is_turned_off(rule):
    (name,) = [name for name, case in CASES.items() if rule in case.get("shows", ())]
    with RULES[rule].off:
        changed = record(name, router.__wrapped__)
    assert without_bytes(changed) != without_bytes(recorded()[name])


def test_the_record_has_no_other_walks():
    assert list(recorded()) == list(CASES)


if __name__ == "__main__":
    RECORD.write_text("\n\n".join(map(record, CASES)) + "\n", "utf-8")
