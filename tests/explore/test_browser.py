import json
from pathlib import Path
from urllib.parse import quote

import networkx as nx
import pytest
from map_visitor import Visitor

import ftroute

pytestmark = pytest.mark.browser

SCREENS = {"desktop": (1360, 900), "phone": (390, 800)}


@pytest.fixture(scope="module")
def geant(serve):
    return serve("sndlib/geant", "--capacity", "400k"), ftroute.build_network(
        ftroute.load_topology("sndlib/geant")
    )


@pytest.fixture(params=SCREENS)
def visitor(browser, request):
    """Any error of the page's, or request to anywhere else, fails the test."""
    (width, height), is_phone = SCREENS[request.param], request.param == "phone"
    page = browser.new_page(viewport={"width": width, "height": height}, has_touch=is_phone)
    complaints = []
    page.on("pageerror", complaints.append)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("request", lambda x: "//127.0.0.1:" in x.url or complaints.append(x.url))
    yield Visitor(page, is_phone)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
    assert not complaints


def test_two_links_and_a_router_fail_and_the_path_is_the_networks(visitor, geant, tmp_path):
    (address, network), page, ends = geant, visitor.page, ("pt1.pt", "pl1.pl")
    visitor.open(address)
    page.click("#mode-ends")
    for end in ends:
        visitor.click(end)
    page.click("#mode-fail")
    failed = []
    for place in (0, -1):
        assert visitor.texts("#path li") == network.route(*ends, failed).path
        failed.append(network.route(*ends, failed).links[place])
        visitor.click(*failed[-1][:2])
    router = network.route(*ends, failed).path[2]
    visitor.click(router)
    trace = network.route(*ends, failed, failed_nodes=[router])
    assert (trace.outcome, visitor.texts("#path li")) == ("delivered", trace.path)
    assert len(visitor.texts("#labels .label")) == max(len(hop.carried) for hop in trace.hops) > 0

    page.click("#mode-forbid")
    visitor.click(*trace.links[-2][:2])
    trace = network.route(*ends, failed, failed_nodes=[router], forbidden=[trace.links[-2]])
    page.select_option("#rival", "fcp")
    visitor.settle()
    assert visitor.texts("#path li") == trace.path
    assert visitor.texts("#rivals li")[0].startswith(f"fcp: {trace.outcome}")

    with page.expect_download() as download:
        page.click("#save-scenario")
    result = ftroute.run_scenario(ftroute.load_scenario(download.value.path()))
    (packets,) = result.observations.values()
    assert (result.passed, list(packets[-1].path)) == (True, trace.path)

    link = page.url
    page.click("#clear")
    visitor.settle()
    assert visitor.texts("#path li") == network.route(*ends).path
    page.goto("about:blank")
    visitor.open(link)
    assert (visitor.texts("#path li"), len(visitor.texts(".chip"))) == (trace.path, 4)
    assert page.input_value("#rival") == "fcp"


def test_the_worst_set_is_found_and_its_loads_are_shown(visitor, geant):
    (address, network), page = geant, visitor.page
    worst = ftroute.impact(network, capacity="400k").worst_utilization
    visitor.open(address)
    page.click("#find-worst")
    page.locator("section:has-text('highest utilization') button").first.click()
    visitor.settle()
    ((u, v, _),), (tail, head, _) = worst.failed, worst.busiest
    assert visitor.texts(".chip") == [f"{u} \u2013 {v} \u00d7"]
    assert visitor.texts("#busiest li")[0].startswith(f"{tail} → {head}")
    assert f"{worst.max_utilization:.1%}" in page.text_content("#load-facts")
    assert page.locator("#map .load").count() > 2
    page.click(".chip")
    visitor.settle()
    assert page.text_content("#load-title") == "With nothing down"


def test_a_window_is_planned_and_a_new_link_tried_as_the_command_does(visitor, geant, cli):
    (address, _), page = geant, visitor.page
    words = "impact", "sndlib/geant", "--capacity", "400k", "--scheme", "ecmp", "--json"
    words += "--fail", "at1.at", "ny1.ny"

    def find():
        with page.expect_response("**/worst"):
            page.click("#find-worst")
        page.wait_for_selector("#find-worst:enabled")

    visitor.open(address)
    page.select_option("#worst-scheme", "ecmp")
    page.fill("#by-name", "NY1.ny - at1.AT")
    page.press("#by-name", "Enter")
    page.click("#view-load")
    page.select_option("#load-scheme", "ecmp")
    visitor.settle()
    find()
    window = json.loads(cli(*words).stdout)
    assert page.text_content("#verdict") == window["verdict"]["sentence"]
    assert f"{window['worst_utilization']['max_utilization']:.1%}" in visitor.texts("#worst .over")

    page.click("#mode-add")
    for name in ("ny1.ny", "ch1.ch"):
        page.fill("#by-name", name)
        page.press("#by-name", "Enter")
    page.fill("#edit-cost", "500")
    page.fill("#edit-capacity", "900k")
    page.click("#edit-apply")
    page.wait_for_selector(".chip.changed")
    visitor.settle()
    find()
    new = "ny1.ny", "ch1.ch"
    change = "--add-link", *new, "--set-cost", *new, 500, "--set-capacity", *new, "900k"
    figures = json.loads(cli(*words, *change).stdout)
    sides = figures["before"], figures["after"]
    for selector, side in zip(("#load-before", "#load-facts"), sides, strict=True):
        assert f"{side['calm']['max_utilization']:.1%}" in page.text_content(selector)
    table = "#worst section:has-text('Before and after')"
    worst = [f"{side['worst_utilization']['max_utilization']:.1%}" for side in sides]
    assert visitor.texts(f"{table} tr:has-text('worst utilization') td")[1:] == worst
    losing = [str(side["losing_sets"]) for side in sides]
    assert visitor.texts(f"{table} tr:has-text('lose traffic') td")[1:] == losing == ["1", "0"]
    assert page.text_content("#verdict") == sides[1]["verdict"]["sentence"]

    link = page.url
    page.click("#undo")
    page.wait_for_selector(".chip.changed", state="detached")
    page.go_back()
    page.wait_for_selector(".chip", state="detached")
    page.goto("about:blank")
    visitor.open(link)
    assert (len(visitor.texts(".chip")), page.locator("#map .changed").count()) == (2, 1)


def test_dark_mode_a_tooltip_and_right_to_left_names(browser, serve, tmp_path):
    names = ["\u05d7\u05d9\u05e4\u05d4", "\u05d0\u05d9\u05dc\u05ea", "Rome", "Oslo"]
    ftroute.build_network(nx.cycle_graph(names)).save(tmp_path / "far.ftr")
    page = browser.new_page(color_scheme="dark", viewport={"width": 1360, "height": 900})
    visitor = Visitor(page, is_phone=False)
    state = json.dumps({"version": 1, "source": names[0], "target": names[1]})
    visitor.open(f"{serve(tmp_path / 'far.ftr', '--capacity', 8)}#{quote(state)}")
    assert page.get_attribute("#map rect", "fill") != "#fff"
    lefts = """names => names.map(name => {
        const range = document.createRange(), text = $("ends").firstChild;
        range.setStart(text, text.data.indexOf(name));
        range.setEnd(text, text.data.indexOf(name) + name.length);
        return range.getBoundingClientRect().left;
    })"""
    source, target = page.evaluate(lefts, names[:2])
    assert source < target
    spot = page.evaluate("map.shape(called('rome oslo').link)")
    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + spot["x"], box["y"] + spot["y"])
    page.wait_for_selector("#tip:has-text('full under cover')")
    assert "cost 1 and capacity 8" in page.text_content("#tip")
    visitor.click("Rome")
    assert "Rome" in visitor.texts("#map .name")
    page.close()


def test_names_stay_text_and_a_bad_link_is_explained(visitor, serve, tmp_path):
    names = ["<b>bold</b>", "</script><i>", '"><img src=x>', "__proto__", "a\\b 'c'\x7f", "Łódź"]
    ftroute.build_network(nx.cycle_graph(names)).save(tmp_path / "odd.ftr")
    address, page = serve(tmp_path / "odd.ftr"), visitor.page
    visitor.open(address)
    for name in names[:2]:
        page.fill("#by-name", name)
        page.press("#by-name", "Enter")
    page.fill("#source", names[4])
    page.press("#source", "Enter")
    page.click("#find-worst")
    page.wait_for_selector("#worst table")
    assert visitor.texts(".chip") == [f"{name} \u00d7" for name in names[:2]]
    assert page.locator("b, img, i:not(.keys i)").count() == 0
    with page.expect_download() as download:
        page.click("#save-scenario")
    scenario = ftroute.load_scenario(Path(download.value.path()))
    assert (scenario.flows[0].source, [x.node for x in scenario.events]) == (names[4], names[:2])

    page.goto(address + '#{"version":1,"source":"<u>Rome"}')
    page.wait_for_selector("#status.alarm")
    assert 'has no node "<u>Rome"' in page.text_content("#status")


def test_a_label_opens_and_the_repair_is_shown_in_the_steps_of_explain(visitor, serve):
    seven, page = Path(__file__).parents[2] / "topologies" / "seven.dot", visitor.page
    visitor.open(serve(seven))
    page.click("#mode-ends")
    for end in "AD":
        visitor.click(end)
    page.click("#mode-fail")
    failed = [("A", "B"), ("D", "F"), ("B", "D")]
    for link in failed:
        visitor.click(*link)
    network = ftroute.build_network(ftroute.load_topology(seven))
    hop, explained = max(network.route("A", "D", failed).explain().items())
    steps = explained.summary()["steps"]

    lit = visitor.links_in
    page.locator("#labels button").first.click()
    assert page.text_content("#repair-text") == steps[0]
    tree = nx.Graph(
        link[:2]
        for link in network.tree(network.route("A", "D", failed).hops[hop].tree).values()
        if link
    )
    tree.remove_edge("A", "B")
    side = nx.node_connected_component(tree, "A")
    crossing = set(map(frozenset, nx.edge_boundary(nx.Graph(network.graph), side)))
    assert lit("leaving") == crossing
    assert lit("lit") == crossing - {frozenset("AB")}

    cancelled = set()
    for text in steps[1:]:
        page.click("#repair-next")
        assert page.text_content("#repair-text") == text
        cancelled |= lit("cancelled")
    assert any("XOR" in text for text in steps)
    assert (cancelled, lit("lit")) == ({frozenset("EF")}, {frozenset("CD")})
    assert page.is_disabled("#repair-next")
    page.click("#repair-close")
    assert page.is_visible("#story")
    assert page.is_hidden("#repair")


def test_limits_and_a_bare_capacity_mean_what_the_page_says(browser, serve, tmp_path):
    (tmp_path / "links.csv").write_text("source,target,Capacity (Gbps)\na,b,10\nb,c,10\nc,a,10\n")
    (tmp_path / "traffic.csv").write_text("source,target,Mbps\na,b,7500\n")
    address = serve(tmp_path / "links.csv", "--demands", tmp_path / "traffic.csv")
    visitor = Visitor(page := browser.new_page(), is_phone=False)
    # A link of version 2 had its capacities in the topology's own unit.
    for version, capacity in ((2, "20"), (3, "20000")):
        change = {"link": ["a", "b", "0"], "capacity": capacity}
        state = {"version": version, "source": "a", "target": "b", "changes": [change]}
        page.goto("about:blank")
        visitor.open(f"{address}#{quote(json.dumps(state))}")
        assert "peak utilization 37.5%" in page.text_content("#load-facts")
    assert page.text_content("#capacity-unit") == " (Mbit/s)"
    for limit, start in (("80%", "Safe under cover:"), ("30%", "Not safe")):
        page.fill("#max-utilization", limit)
        page.click("#find-worst")
        page.wait_for_selector(f"#verdict:has-text('{start}')")
    page.fill("#max-utilization", "80")
    page.click("#find-worst")
    page.wait_for_selector("#worst-note:has-text('80% or 8000%')")
    assert page.locator("#verdict").count() == 0
    page.close()
