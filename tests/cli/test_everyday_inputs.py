"""Small files of the kinds that people really have, each of which once gave a wrong answer."""

import json
import re
from pathlib import Path

import pytest

EVERYDAY = Path(__file__).parents[1] / "readwrite" / "everyday"


@pytest.fixture
def run(cli, monkeypatch):
    """A command's JSON, with what it said on standard error under "said"."""
    monkeypatch.chdir(EVERYDAY)

    def run(command):
        result = cli(*command.split(), "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout) | {"said": " ".join(result.stderr.split())}

    return run


@pytest.mark.parametrize(
    ("arguments", "utilization"),
    [
        ("capacity-by-direction.csv --demands capacity-by-direction.demands.csv --scheme ecmp", 5),
        ("cost-by-direction.csv --demands cost-by-direction.demands.csv --scheme ecmp", 0.5),
        ("units-links.csv --demands units-traffic.csv", 1.5),
    ],
)
def test_utilization(arguments, utilization, run, tmp_path):
    name, _, options = arguments.partition(" ")
    header, *rows = (EVERYDAY / name).read_text().splitlines()
    (tmp_path / name).write_text("\n".join([header, *reversed(rows)]))
    for path in (name, tmp_path / name):
        assert run(f"impact {path} {options}")["calm"]["max_utilization"] == utilization


def test_a_column_for_the_way_back(run):
    options = "--demands cost-by-direction.demands.csv --scheme ecmp --capacity 100"
    result = run(f"impact reverse-metric.csv {options}")
    assert (result["calm"]["max_utilization"], result["total_cost"]) == (0.5, 50)
    assert run("route reverse-metric.csv b a --scheme ecmp")["path"] == ["b", "c", "a"]
    assert run("route reverse-metric.csv b a --scheme ecmp --fail a c")["cost"] == 50


@pytest.mark.parametrize(
    ("arguments", "path", "cost"),
    [
        ("lan.csv r1 r2", "r1 lan r2", 10),
        ("overload.json a c --scheme ecmp", "a d c", 10),
        ("length-units.csv r1 r2", "r1 r3 r2", 300.5),
    ],
)
def test_routes(arguments, path, cost, run):
    result = run(f"route {arguments}")
    assert (result["path"], result["cost"], result["shortest"]) == (path.split(), cost, cost)


def test_cover_says_once_that_it_may_cross_an_overloaded_router(run):
    for command in ("route overload.json a c", "impact overload.json", "drill overload.json"):
        assert run(command)["said"].count("cover does not heed the overload bit") == 1


@pytest.mark.parametrize(
    ("name", "nodes", "links", "words"),
    [
        ("one-way.csv", 3, 3, "one way only, unlike the rest, to work both ways: 'a' - 'c'"),
        ("console-and-power.csv", 2, 1, "2 power cables, 2 console cables, 1 planned cable"),
        ("duplicate-cable.csv", 3, 2, "a port holds one cable"),
        ("lldp-names.csv", 2, 1, "'R1.example.net' for 'r1'"),
        ("stub-router.clab.yml", 5, 4, "1 node with no link"),
    ],
)
def test_what_is_read_and_told(name, nodes, links, words, run):
    result = run(f"info {name}")
    assert (result["nodes"], result["links"]) == (nodes, links)
    assert words in result["said"]


@pytest.mark.parametrize("name", ["bird.txt", "junos-isis.txt"])
def test_databases(name, run):
    result = run(f"info {name}")
    assert (result["nodes"], result["links"], result["total_weight"]) == (2, 1, 10)


def test_a_stub_router_is_a_router(run, tmp_path):
    def hosts(options):
        run(f"export stub-router.clab.yml -o {tmp_path}/lab.json {options}")
        nodes = json.loads((tmp_path / "lab.json").read_text())["nodes"]
        return [node["id"] for node in nodes if node.get("kind") == "host"]

    assert (hosts(""), hosts("--hosts rt1")) == ([], ["rt1"])
    assert (
        "8 demands, since the rest is not joined to 'grafana'"
        in run("impact stub-router.clab.yml")["said"]
    )


@pytest.mark.parametrize(
    ("name", "totals", "words"),
    [
        ("flat-matrix.txt", (39, 38), "in the order '1', '2', '3'"),
        ("series.csv", (6, 10), "took the busiest, '2024-05-01 10:05'"),
    ],
)
def test_moments_are_never_added_up(name, totals, words, run):
    command = f"impact triangle.csv --demands {name}"
    assert tuple(run(f"{command} --moment {x}")["total_traffic"] for x in (1, 2)) == totals
    result = run(command)
    assert result["total_traffic"] == max(totals)
    assert words in result["said"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("info netbox-default-export.csv", "ports with no device.*Device A"),
        ("impact triangle.csv --demands totem.xml", "TOTEM traffic matrix; write"),
        ("info nokia-isis.txt", "Nokia.*print it on"),
        ("info mikrotik.txt", "MikroTik.*print it on"),
        ("info layer1.json", "Batfish.*local_device"),
        ("info batfish-edges.csv", "Batfish.*local_device"),
        ("info netlab.yml", "a netlab topology; `netlab create"),
        ("info lab.conf", "Kathara.*one to a row"),
        ("info hpcc.txt", "HPCC.*delete those two rows"),
    ],
)
def test_refusals(command, words, cli, monkeypatch):
    monkeypatch.chdir(EVERYDAY)
    result = cli(*command.split())
    assert result.exit_code == 2
    assert re.search(words, " ".join(result.stderr.split()))
