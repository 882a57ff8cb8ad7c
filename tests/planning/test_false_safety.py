"""Networks that could pass for safe and are not, and answers that could mislead."""

import csv
import json
import re
import shlex
from datetime import date
from itertools import combinations
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

import ftroute
from ftroute._explore.explorer import Explorer

INPUTS = Path(__file__).parent / "inputs"
BACKBONE = "backbone.json --demands backbone-traffic.csv"


@pytest.fixture
def run(cli, monkeypatch):
    """In the folder of inputs, and under ecmp unless a scheme is named."""
    monkeypatch.chdir(INPUTS)

    def run(command, *more):
        scheme = () if "--scheme" in command else ("--scheme", "ecmp")
        return cli(*shlex.split(command), *more, *scheme)

    return run


@pytest.fixture
def figures(run):
    return lambda command, *more: json.loads(run(command, *more, "--json").stdout)


def on_the_map(topology, traffic):
    graph = ftroute.load_topology(topology)
    demands = traffic and ftroute.load_demands(traffic, graph, on_notice=len)
    explorer = Explorer(ftroute.build_network(graph), demands, None, (), "", {})
    explorer.lock.acquire()
    return explorer


def verdicts_of(page):
    found = re.findall(r'<p class="verdict ([\w-]+)">(.*?)</p>', page.read_text())
    return [(kind, re.sub("<.*?>", "", text)) for kind, text in found]


def test_every_moment_is_judged(run):
    said = run("impact k4.csv --demands k4-series.csv --fail c d").stdout.splitlines()[0]
    assert said.startswith("Not safe under ecmp")
    assert "a → b is at 150.0% at the moment 'night'" in said
    explorer = on_the_map("k4.csv", "k4-series.csv")
    request = {"scheme": "ecmp", "model": "links", "failures": 1, "failed": [5]}
    assert explorer.worst(request)["verdict"]["sentence"] == said
    assert explorer.load(request)["busiest"][0][1:] == ["a → b", "150", 1.5]


def test_a_report_goes_by_the_limits_and_looks_failed(run, tmp_path):
    command = "impact k4.csv --demands k4-traffic.csv --fail c d --max-utilization 80% --report"
    result = run(command, page := tmp_path / "r.html")
    assert verdicts_of(page)[0] == ("failed", result.stdout.splitlines()[0])
    assert (result.exit_code, result.stdout[:8]) == (1, "Not safe")
    text = page.read_text()
    assert text.index("Not safe") < text.index('id="map"')
    assert f"no link over 80%. Judged on {date.today()}" in text
    assert 'over"><span>90.0%</span></td>' in text


def test_a_report_shows_a_change_as_a_change(run, tmp_path):
    command = "impact k4.csv --demands k4-traffic.csv --fail c d --max-utilization 80%"
    run(command, "--add-link", "a", "b", "--report", page := tmp_path / "r.html")
    text = page.read_text()
    assert text.index("links added") < text.index('id="map"') < text.index("Before and after")
    data = json.loads(re.search(r'id="data">(.*?)</script>', text)[1])
    assert [data["links"][x] for x in data["changes"]["added"]] == [[0, 1, "1"]]
    peaks = {x["scheme"]: x["busiest"][0][3] for x in data["loads"] if x["title"] == "c \u2013 d"}
    assert peaks == {"ecmp, before": 0.9, "ecmp, after": 0.45}
    assert verdicts_of(page)[0][0] == "failed"


def test_a_limit_on_loss_takes_the_unit_that_the_traffic_was_read_in(run):
    command = "impact spur.csv --demands spur-traffic.csv --fail e a --max-loss"
    result = run(command, "1M")
    assert re.match(r"Not safe.* 5 Gbit/s \(100.0%\) of the traffic is lost", result.stdout)
    assert [result.exit_code, *(run(command, x).exit_code for x in ("4.9", "5.1G"))] == [1, 1, 0]


def test_a_limit_on_loss_with_a_unit_does_not_pass_traffic_that_has_none(run):
    command = "impact three.csv --fail ash birch --max-loss 1M --demands"
    result = run(command, "uniform")
    assert (result.exit_code, "--max-loss cannot be checked" in result.stderr) == (2, True)
    assert "unless the units are mistaken" in result.stdout


def test_suggest_holds_each_moment_to_a_share(figures):
    advice = figures("suggest spur.csv --demands spur-series.csv --max-loss 1%")
    assert ["e" in x["link"] for x in advice["new_links"]] == [True]
    (hazard,) = advice["before"]["verdict"]["sets"]
    assert (hazard["moment"], "(80.0%)" in hazard["fault"]) == ("night", True)
    assert advice["verdict"]["status"] == "safe"


def test_suggest_buys_for_the_moments_and_not_for_peaks_that_never_meet(figures, tmp_path):
    (series := tmp_path / "s.csv").write_text("time,from,to,volume\n1,a,b,90\n2,c,b,90\n")
    command = "suggest k4.csv --failures 2 --demands"
    assert figures(command, series)["upgrades"] == []
    upgrades = figures(command, series, "--max-utilization", 0.5)["upgrades"]
    assert {x["capacity"] for x in upgrades} == {180}


@pytest.mark.parametrize("name", ["out.json", "out.graphml", "out.ftr"])
def test_exports_and_saved_networks_keep_every_moment(cli, run, tmp_path, name):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, file in (("Links", "k4.csv"), ("Traffic", "k4-series.csv")):
        sheet = book.create_sheet(title)
        for row in csv.reader((INPUTS / file).read_text().splitlines()):
            sheet.append(row)
    book.save(source := tmp_path / "book.xlsx")
    cli("build" if name.endswith(".ftr") else "export", source, "-o", output := tmp_path / name)
    cli("export", output, "-o", twice := tmp_path / "twice.json")
    for path in (output, twice):
        command = "impact --max-utilization 100%"
        assert [run(command, path, *x).exit_code for x in ((), ("--moment", "day"))] == [1, 0]
    kept = ftroute.load_topology(twice).graph["demands"]
    assert (kept.moment, kept.moments["night"]) == ("day", {("a", "b"): 150})


def test_a_series_that_a_program_has_changed_stands_alone_and_says_so():
    graph = ftroute.load_topology(INPUTS / "k4.csv")
    demands = ftroute.load_demands(INPUTS / "k4-series.csv", graph, on_notice=len)
    demands["a", "b"] = 60
    verdict = ftroute.assess(graph, demands).verdicts["ecmp"]
    assert (verdict.status, "one of the traffic's 2 moments" in verdict.sentence) == (
        "safe",
        True,
    )


def test_a_bare_percentage_is_refused_with_both_readings(run):
    for command in ("impact", "suggest"):
        result = run(f"{command} {BACKBONE} --max-utilization 80")
        assert (result.exit_code, "80% or 8000%" in result.stderr) == (2, True)
    limits = "0.8", "1.8", "1.9", "8000%"
    statuses = [run(f"impact {BACKBONE} --max-utilization {x}").exit_code for x in limits]
    assert statuses == [1, 1, 0, 0]


def test_made_up_traffic_checks_no_loads(figures, tmp_path):
    verdict = figures("impact backbone.json --fail-node ams-cr-a --failures 0")["verdict"]
    assert "Loads were not checked, as there is no traffic" in verdict["sentence"]
    assert "no link is over" not in verdict["sentence"]
    (thin := tmp_path / "thin.csv").write_text("source,target,capacity\na,b,1\nb,c,1\nc,a,1\n")
    assert figures("impact", thin)["verdict"]["status"] == "safe"
    assert figures("impact --max-utilization 1", thin)["verdict"]["status"] == "safe unless"


def test_it_says_what_else_it_did_not_check(figures, tmp_path):
    (some := tmp_path / "some.csv").write_text("source,target,capacity\na,b,100\nb,c,\nc,a,100\n")
    verdict = figures("impact --demands k4-traffic.csv", some)["verdict"]
    assert verdict["unchecked"] == ["Loads were not checked on 1 link with no capacity."]
    verdict = figures("impact k4.csv --demands k4-series.csv --moment day")["verdict"]
    assert verdict["unchecked"] == ["Only one of the traffic's 2 moments was checked."]
    spared = sum(not x for *_, x in ftroute.load_topology("backbone.json").edges(data="srlg"))
    verdict = figures(f"impact {BACKBONE} --model srlg")["verdict"]
    assert verdict["unchecked"] == [f"The {spared} links in no group went unchecked."]
    verdict = figures("impact sndlib/polska --failures 3 --sample 200 --pairs 9")["verdict"]
    assert verdict["sentence"].endswith(
        "No link has a capacity, so overloads were not checked. Only 200 of the 987 sets were"
        " checked, among them all of up to 2 links. Only 9 of the 66 demands were checked."
    )


def test_doubtful_units_are_not_safe_in_python_either(run):
    graph = ftroute.load_topology("k4.csv")

    def status(**unit):
        demands = ftroute.load_demands("k4-traffic.csv", graph, **unit)
        return ftroute.assess(graph, demands, capacity="1G").verdicts["ecmp"].status

    assert [status(), status(unit=1), status(unit="1G")] == ["safe unless", "safe", "not safe"]
    assert run("impact k4.csv --demands k4-traffic.csv --capacity 1G --check").exit_code == 1
    assert run("suggest k4.csv --demands k4-traffic.csv --capacity 1G").exit_code == 1


def test_a_link_of_no_capacity_may_carry_nothing(figures):
    question = "zero-capacity.csv --demands k4-traffic.csv --failures 0"
    assert figures(f"impact {question}")["verdict"]["status"] == "safe"
    verdict = figures(f"impact {question} --fail a b")["verdict"]
    assert (verdict["status"], "a capacity of 0" in verdict["sentence"]) == ("not safe", True)
    (upgrade,) = figures(f"suggest {question} --fail a b")["upgrades"]
    assert (upgrade["link"], upgrade["capacity"]) == (["c", "b", 0], 90)


def test_sndlibs_own_unit_is_read(cli, figures, tmp_path):
    command = "impact three.csv --capacity 10G --demands"
    assert figures(command, "sndlib-unit.xml")["calm"]["max_utilization"] == 1.2
    (native := tmp_path / "net.txt").write_text(
        "META (\n unit = MBITPERSEC\n)\nNODES (\n ash ( 0 0 )\n birch ( 1 0 )\n)\n"
        "LINKS (\n L ( ash birch ) 40000 0 0 0 ( )\n)\n"
        "DEMANDS (\n D ( ash birch ) 1 2.0 UNLIMITED\n)\n"
    )
    assert figures(command, native)["calm"]["max_utilization"] == pytest.approx(2e-4)
    (bits := tmp_path / "bits.txt").write_text(native.read_text().replace("MBITP", "BITSP"))
    assert ftroute.load_topology(bits).graph["demand_unit"] == 1
    cli("export", native, "-o", exported := tmp_path / "net.graphml")
    for path in (native, exported):
        assert figures("impact", path)["calm"]["max_utilization"] == pytest.approx(5e-5)
        after = figures("impact --set-capacity ash birch 1M", path)["after"]
        assert after["calm"]["max_utilization"] == 2


@pytest.mark.parametrize("heading", ["capacity|10G", "Capacity (Gbps)|10", "capacity|10000"])
def test_a_capacity_that_is_typed_has_one_meaning(figures, tmp_path, heading):
    name, value = heading.split("|")
    links, traffic = tmp_path / "links.csv", tmp_path / "traffic.csv"
    links.write_text(f"source,target,{name}\na,b,{value}\nb,c,{value}\n")
    traffic.write_text("source,target,Mbps\na,b,7500\nb,c,1000\n")
    explorer = on_the_map(links, traffic)
    assert '"unit":"Mbit/s"' in explorer.page
    for typed in ("20000", "20G"):
        loads = explorer.load({"scheme": "ecmp", "changes": [{"link": 0, "capacity": typed}]})
        assert loads["heat"] == [0.375, 0.1]
    for typed in ("20G", "20" if "Gbps" in name else "20000"):
        after = figures("impact", links, "--demands", traffic, "--set-capacity", "a", "b", typed)
        assert after["after"]["calm"]["max_utilization"] == 0.375


def test_a_router_that_has_gone_is_no_improvement(run, figures):
    command = "impact isis-week-1.txt --against isis-week-2.txt --max-loss 0"
    result, change = run(command), figures(command)
    assert (result.exit_code, "Gone: mrs-pe1" in result.stdout.splitlines()[1]) == (1, True)
    assert change["topology_changes"] == {
        **{name: [] for name in ("added_nodes", "changed_nodes", "added_links", "changed_links")},
        "removed_nodes": ["mrs-pe1"],
        "removed_links": [["mrs-cr-a", "mrs-pe1", 0]],
    }
    assert (change["after"]["calm"]["lost_traffic"], change["better"]) == (2 * 29, [])
    assert run(command, "--check").exit_code == 1

    weeks = [ftroute.load_topology(f"isis-week-{week}.txt") for week in (1, 2)]
    apart = ftroute.difference(*(ftroute.impact(ftroute.build_router("ecmp", x)) for x in weeks))
    assert (apart.better, apart.verdict.got_worse) == ((), True)


@pytest.mark.parametrize("is_its_own", [False, True])
def test_its_traffic_counts_as_lost_whoever_brings_it(is_its_own):
    old, new = nx.complete_graph("abcd"), nx.complete_graph("Abc")
    old.graph["demands"] = {("a", "b"): 6, ("d", "a"): 2}
    new.graph["demands"] = {("A", "b"): 8} if is_its_own else {}
    assessment = ftroute.assess(old, against=new)
    after = assessment.results["cover"]
    assert (after.calm.lost_traffic, after.total_traffic) == (2, 10 if is_its_own else 8)
    assert not assessment.passes


def test_a_window_holds_on_both_sides_or_is_refused(run, figures, tmp_path):
    def renamed(name):
        text = re.sub(r"\ba\b", name, (INPUTS / "k4.csv").read_text())
        (tmp_path / "new.csv").write_text(text)
        return "impact k4.csv --fail-node a --against", tmp_path / "new.csv"

    change = figures(*renamed("A"))
    assert [change[x]["parameters"]["failed_nodes"] for x in ("before", "after")] == [["a"]] * 2
    assert not any(change["topology_changes"].values())
    assert "took 'A' for 'a'" in run(*renamed("A")).stderr
    result = run(*renamed("alpha"))
    assert (result.exit_code, "has no 'a' to take down" in result.stderr) == (2, True)

    old, new = nx.MultiGraph(["ab", "ab", "bc"]), nx.MultiGraph(["ab", "bc"])
    with pytest.raises(ftroute.ParameterError, match="another link between them"):
        ftroute.assess(old, against=new, failed=[("a", "b", 1)])
    notices = ftroute.assess(old, against=nx.MultiGraph(["ab", "ac"]), failed=[("b", "c")]).notices
    assert "the network after has no b \u2013 c to take down" in notices


@pytest.mark.parametrize(
    ("limit", "words", "status"),
    [("--max-loss 0", "counts against the limit", 1), ("", "is not counted here", 0)],
)
def test_a_dead_routers_own_traffic_counts_in_one_way(run, tmp_path, limit, words, status):
    question = f"--demands backbone-traffic.csv --model nodes {limit}"
    advice = run(f"suggest backbone.json {question} -o", output := tmp_path / "new.json")
    again = run(f"impact {question} --check", output)
    assert advice.exit_code == again.exit_code == status
    sentence = again.stdout.splitlines()[0]
    assert (words in sentence, sentence in advice.stdout) == (True, True)


def test_the_sets_that_beat_any_scheme_are_listed(run):
    graph = ftroute.load_topology("backbone.json")
    demands = ftroute.load_demands("backbone-traffic.csv", graph)
    result = ftroute.impact(ftroute.build_router("ti-lfa", graph), demands, model="srlg")
    ducts = [x.failed_groups[0] for x in result.ranked(most=None) if x.lost_pairs > x.cut_pairs]
    command = f"impact {BACKBONE} --model srlg --scheme ecmp,ti-lfa"
    assert f"down: {'; '.join(ducts)}." in run(command).stdout
    table = run(command, "--top", 5).stdout.partition("Sets that lose the most")[2].split("\n\n")[0]
    assert [duct in table for duct in ducts] == [True, True]


def test_a_new_links_cost_follows_its_length(figures):
    advice = figures(f"suggest {BACKBONE} --model srlg --max-utilization 90%")
    (link,) = advice["new_links"]
    assert link["cost"] == pytest.approx(0.14 * link["length"], rel=0.02)
    assert advice["upgrades"][0]["old_utilization"] < 1.6
    (local,) = figures(f"suggest {BACKBONE} --model nodes")["new_links"]
    assert (round(local["length"]), local["cost"]) == (36, 10)


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "demands-list.json").read_text(),
        (INPUTS / "arrows.tm").read_text(),
        "0 1 2\n3 0 4\n5 6 0\n",
        "<flows><flow from='ash' to='birch'/></flows>",
    ],
)
def test_a_traffic_file_of_another_shape_is_told_ours(run, tmp_path, text):
    (path := tmp_path / "traffic").write_text(text)
    result = run("impact three.csv --demands", path)
    assert (result.exit_code, "read as rows of source,target,volume" in result.stderr) == (2, True)


def test_a_matrix_on_a_line_may_be_over_the_hosts():
    graph = ftroute.load_topology(INPUTS / "hosts.dot", hosts="h1,h2,h3")
    demands = ftroute.load_demands(INPUTS / "hosts-matrix.txt", graph, moment=1, on_notice=len)
    assert (demands["h1", "h2"], demands["h3", "h2"], len(demands)) == (5.5, 4.5, 6)


@pytest.mark.parametrize("scheme", ["cover", "ecmp"])
def test_a_sample_has_every_smaller_set_that_fits(scheme):
    graph = ftroute.load_topology("sndlib/polska")
    router = ftroute.build_router(scheme, graph)
    some = ftroute.impact(router, failures=3, sample=180).ranked(most=None)
    assert set(ftroute.impact(router, failures=2).ranked(most=None)) < set(some)
    assert len(some) == 180


def test_the_map_finds_no_fewer_sets_among_more(monkeypatch):
    monkeypatch.setattr("ftroute._explore.explorer._SEARCH_SECONDS", 1.5)
    explorer = on_the_map("sndlib/geant", None)
    request = {"scheme": "cover", "model": "links"}
    answers = [explorer.worst(request | {"failures": x})["verdict"]["sentence"] for x in (2, 3)]
    assert ["sample" in answer for answer in answers] == [False, True]
    two, three = (int(re.search(r"these (\d+)", answer)[1]) for answer in answers)
    graph = ftroute.load_topology("sndlib/geant")
    cuts = sum(
        not nx.is_connected(nx.restricted_view(graph, (), pair))
        for pair in combinations(graph.edges(keys=True), 2)
    )
    assert three >= two == cuts
