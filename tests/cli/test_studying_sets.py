"""What a study of forbidden sets needs: their price, what they take to hold, and their size."""

import json
import math
from functools import partial
from statistics import fmean

import networkx as nx
import pytest

import ftroute

G50, SET = "sndlib/germany50", ["Essen", "Kassel"]
FORBID = ("--forbid-node", "Essen", "--forbid-node", "Kassel")
NOT_TOLD = "ti-lfa cannot be told what to avoid, so it meets it as failures"


def result(done):
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def germany():
    return ftroute.build_network(ftroute.load_topology(G50))


@pytest.fixture
def square(tmp_path):
    """The cheap way from a to d is through b, and the quick one through c."""
    rows = "a,b,1,10ms", "b,d,1,0.03 s", "a,c,2,5ms", "c,d,3,5000us"
    (tmp_path / "square.csv").write_text("\n".join(["source,target,weight,delay", *rows]))
    return tmp_path / "square.csv"


@pytest.mark.parametrize("scheme", ["cover", "fcp", "ti-lfa"])
def test_route_gives_the_price_in_cost_and_in_an_attribute(cli, square, scheme):
    words = "route", square, "a", "d", "--forbid-node", "b", "--price", "delay", "--scheme", scheme
    prices = result(cli(*words, "--json"))["prices"]
    assert prices["cost"] == {"walk": 5, "allowed": 5, "free": 2, "ratio": 2.5}
    assert prices["delay"] == pytest.approx(
        {"walk": 0.01, "allowed": 0.01, "free": 0.04, "ratio": 0.25}
    )
    assert all(text in cli(*words).stdout for text in ("+150.0%", "-75.0%"))


def test_a_price_goes_by_each_directions_own_value():
    graph = nx.DiGraph()
    for u, v in nx.cycle_graph(3).edges:
        graph.add_edges_from([(u, v, {"delay": 1}), (v, u, {"delay": 10})])
    network = ftroute.build_network(graph)
    there, back = (network.route(*x, forbidden=[(0, 1)]) for x in ((0, 1), (1, 0)))
    assert (there.prices("delay")["delay"], back.prices("delay")["delay"]) == (
        (11, 11, 1),
        (11, 11, 10),
    )
    assert network.route(0, 1, forbidden_nodes=[1]).prices() == {}


@pytest.mark.parametrize(
    ("cell", "name", "cause"),
    [
        ("", "delay", "has no 'delay'"),
        ("slow", "delay", "must be a number or a time"),
        ("-1", "delay", "is negative"),
        ("5", "delay", "has a unit and some not"),
        ("5ms", "jitter", "no link has the attribute 'jitter'"),
    ],
)
def test_an_attribute_that_cannot_be_summed_is_refused(cli, square, cell, name, cause):
    square.write_text(square.read_text().replace("5ms", cell))
    for command in (("route", square, "a", "d"), ("drill", square)):
        done = cli(*command, "--forbid", "a", "b", "--price", name)
        assert (done.exit_code, cause in done.stderr) == (2, True), done.stderr


def test_a_drills_price_is_that_of_networkx(germany):
    drill = ftroute.drill(germany, 1, 300, forbidden_nodes=SET, prices=["hops"])
    sums = {"price": [0, 0], "price_in_hops": [0, 0]}
    for packet in (x for x in drill.packets if x.shortest < math.inf):
        for side, nodes in enumerate((SET, [])):
            left = nx.restricted_view(germany.graph, nodes, packet.failed)
            cost, path = nx.bidirectional_dijkstra(left, packet.source, packet.target)
            sums["price"][side] += cost
            sums["price_in_hops"][side] += len(path) - 1
    summary = drill.summary()
    for key, (allowed, free) in sums.items():
        assert summary[key] == pytest.approx(allowed / free)
        assert summary[f"{key}_ci"][0] < summary[key] < summary[f"{key}_ci"][1]
    assert ftroute.drill(germany, packets=10).summary()["price"] == 1


def test_what_a_source_holds_counts_in_its_state(germany):
    drills = ftroute.compare(
        germany.graph, [germany, "dory-parter", "fcp", "ti-lfa"], packets=50, forbidden_nodes=SET
    )
    held = [
        sum(map(len, germany.set_labels(packet.source, nodes=SET)))
        for packet in drills["cover"].packets
    ]
    # Two of fifty nodes, as a list, and a few bits that say so.
    expected = {"cover": fmean(held), "dory-parter": fmean(held), "fcp": 3, "ti-lfa": 0}
    for name, drill in drills.items():
        summary = drill.summary()
        assert summary["mean_set_bytes"] == pytest.approx(expected[name], abs=0.01)
        addresses = math.ceil(49 * summary["mean_address_bytes"])
        state = summary["median_table_bytes"] + addresses + math.ceil(expected[name])
        assert summary["median_state_bytes"] == state
        # Only FCP and TI-LFA, which send by number, can do without the addresses.
        spared = addresses if name in ("fcp", "ti-lfa") else 0
        assert summary["median_directory_state_bytes"] == state - spared


def test_fcp_writes_the_path_when_that_is_smaller_and_nothing_else_is_down():
    graph = nx.grid_2d_graph(20, 20)
    forbidden = ftroute.random_set(graph, links=100).links
    fcp, pairs = ftroute.build_router("fcp", graph), {((0, 0), (0, 3)): 1}
    calm, troubled = (
        ftroute.drill(fcp, failures, 1, pairs=pairs, forbidden=forbidden).packets[0]
        for failures in (0, 1)
    )
    # Nine bits for the target, two of flags, and two or fewer for each port.
    assert calm.max_header_bytes <= math.ceil((11 + 2 * len(calm.links)) / 8)
    # A flag for each of the 760 links is smaller than a list of a hundred.
    assert troubled.max_header_bytes > troubled.set_bytes == 96


def test_random_sets_are_nested_seeded_and_spare_a_routes_ends(cli):
    graph = ftroute.load_topology(G50)
    small, large = (ftroute.random_set(graph, count, count, seed=4) for count in (3, 9))
    assert (large.nodes[:3], large.links[:3]) == (small.nodes, small.links)
    assert small != ftroute.random_set(graph, 3, 3, seed=5)
    done = cli("drill", G50, "--forbid-random-nodes", "0,3", "--seed", 4, "--packets", 9, "--json")
    sets = {name: x["parameters"] for name, x in result(done)["sets"].items()}
    assert set(sets["3 random nodes"]["forbidden_nodes"]) == set(small.nodes)
    assert [x["failures"] for x in sets.values()] == [0, 0]
    assert "for what seed 4 forbids" in done.stderr
    routed = result(cli("route", "ring:9", 0, 1, "--forbid-random-nodes", 7, "--json"))
    assert routed["outcome"] == "delivered"
    assert (
        "cannot draw 10 links from 9" in cli("drill", "ring:9", "--forbid-random-links", 10).stderr
    )


def test_one_command_plots_against_the_size_of_the_set(cli, tmp_path):
    kinds = ("stretch", "header", "set", "price_in_hops")
    plots = [word for x in kinds for word in ("--plot", f"{x}={tmp_path / x}.svg")]
    sizes = "--forbid-random-nodes", "0,1,5", "--price", "hops", "--seeds", "0-2"
    words = "--schemes", "cover,fcp", "--failures", 1, "--packets", 30, "-o", tmp_path / "rows.csv"
    rows = result(cli("sweep", G50, *sizes, *words, *plots, "--json"))["rows"]
    assert all((tmp_path / f"{kind}.svg").stat().st_size for kind in kinds)
    assert len({str(row["forbidden_nodes"]) for row in rows if row["set_size"] == 5}) == 3
    (axes,) = ftroute.plot(tmp_path / "rows.csv", "set").axes
    ours, theirs = (bars.lines[0] for bars in axes.containers)
    assert list(ours.get_xdata()) == list(theirs.get_xdata()) == [0, 1, 5]
    at_five = [x["mean_set_bytes"] for x in rows if (x["scheme"], x["set_size"]) == ("cover", 5)]
    assert ours.get_ydata()[2] == pytest.approx(fmean(at_five))


def test_one_draw_of_a_set_gives_no_interval_for_sets_of_its_size():
    sweep = partial(ftroute.sweep, G50, forbidden_random_nodes=3, failures=1, packets=100, jobs=1)
    assert sweep().pooled()[0]["mean_stretch_ci"] is None
    assert sweep(seed=range(3)).pooled()[0]["mean_stretch_ci"]


@pytest.mark.parametrize("words", [FORBID, ("--known", "--failures", 1)])
def test_a_rival_that_is_not_told_is_named_by_every_front_end(cli, tmp_path, words):
    words = G50, "--schemes", "cover,ti-lfa", "--packets", 9, *words
    for _ in ("run", "resumed"):
        done = cli("sweep", *words, "-o", tmp_path / "rows.csv", "--json")
        assert result(done)["notices"] == [NOT_TOLD]
        assert done.stderr.count(NOT_TOLD) == 1
    assert NOT_TOLD in (tmp_path / "rows.csv").read_text()
    assert "ti-lfa" in ftroute.plot(tmp_path / "rows.csv").get_supxlabel()
    assert result(cli("compare", *words, "--json"))["schemes"]["ti-lfa"]["notices"] == [NOT_TOLD]


def test_a_sweep_keeps_what_was_guessed_in_its_files(tmp_path):
    (tmp_path / "links.csv").write_text("source,target,weight\na,b,1\nb,c,\nc,a,1\n")
    (tmp_path / "sets.csv").write_text("set,source,target,owner\none,a,b,us\n")
    options = {"schemes": "ti-lfa", "forbidden_file": tmp_path / "sets.csv", "packets": 5}
    rows = ftroute.sweep(tmp_path / "links.csv", **options, jobs=1)
    for text in ("filled in a weight", "ignored the column", NOT_TOLD[1:]):
        assert any(text in notice for notice in rows.notices)
        assert text[1:] in rows._repr_html_()
