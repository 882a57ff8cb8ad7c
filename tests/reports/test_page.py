from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import ftroute
from ftroute._reports import replay, scenario_page
from ftroute._results.table import Table

pytestmark = pytest.mark.browser


@pytest.fixture
def show(browser, tmp_path):
    """Open a report offline. Any error or request of the page's fails the test."""
    page = browser.new_page(offline=True, has_touch=True, viewport={"width": 1360, "height": 810})
    path, complaints = tmp_path / "report.html", []
    page.on("pageerror", complaints.append)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("request", lambda x: x.url.startswith(("file:", "data:")) or complaints.append(x.url))

    def show(results, network, **options):
        ftroute.write_report(results, path, network, **options)
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert not complaints


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def section(page, title):
    rows = page.locator("section", has=page.get_by_role("heading", name=title)).locator("tbody tr")
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(x => x.textContent))")


def test_the_worst_packet_is_replayed_hop_by_hop(show):
    network = ftroute.build_network(ftroute.load_topology("sndlib/germany50"))
    drill = ftroute.drill(network, packets=200)
    worst = max(drill.packets, key=lambda packet: packet.stretch or 0)
    trace = network.route(worst.source, worst.target, worst.failed)
    page = show(drill, network)
    page.get_by_role("button", name="Replay").nth(1).click()
    assert page.text_content("#ends") == f"{worst.source} → {worst.target}"
    page.fill("#step", "0")
    for step, hop in enumerate(trace.hops):
        if step:
            page.dispatch_event("#next", "click")
        assert page.text_content("#where") == f"{hop.node}hop {step} of {len(trace.links)}"
        assert page.text_content("#header-size") == f"{len(hop.header)} bytes"
        labels = texts(page, "#labels .label > :nth-child(2)")
        assert labels == [f"{u} \u2013 {v}" for u, v, _ in hop.carried]
        tree = nx.MultiGraph(list(filter(None, network.tree(hop.tree).values())))
        tree.remove_edges_from(hop.carried)
        sizes = [int(text.split()[0]) for text in texts(page, "#fragments li")]
        assert sizes == sorted(map(len, nx.connected_components(tree)), reverse=True)
    assert page.text_content("#story") == "Delivered."
    assert page.is_disabled("#next")


def test_the_map_is_on_real_coordinates_and_its_controls_work(show):
    network = ftroute.build_network(ftroute.load_topology("topozoo/Abilene"))
    page = show(ftroute.drill(network, packets=100), network)

    def at(name):
        return page.locator("#map .name", has_text=name).bounding_box()

    assert at("Seattle")["x"] < at("Houston")["x"] < at("New York")["x"]
    assert at("Seattle")["y"] < at("Sunnyvale")["y"] < at("Houston")["y"]
    width = at("New York")["x"] - at("Seattle")["x"]
    page.click("#zoom-out")
    assert at("New York")["x"] - at("Seattle")["x"] < 0.8 * width
    page.click("#play")
    page.wait_for_selector("#where >> text=hop 1 of")
    page.click("#view-harm")
    assert page.text_content("#play") == "Play"
    assert page.locator("#map .harm").count() == 14
    assert len(section(page, "links that matter")) == 10
    with page.expect_download() as download:
        page.click("#save")
    assert "Seattle" in Path(download.value.path()).read_text(encoding="utf-8")
    assert page.evaluate("[...document.images].map(x => x.naturalWidth > 0)") == [True] * 3


def test_a_comparison_shows_one_packet_under_each_scheme(show):
    graph = ftroute.load_topology("sndlib/polska")
    drills = ftroute.compare(graph, ["none", "fcp", "cover"], packets=50)
    page = show(drills, graph, tables=[Table("Measured", ["link", "ms"], [["a", 4.25]])])
    rows = section(page, "Comparison")
    every = "100% [89, 100]"
    assert [row[:2] for row in rows] == [["none", "0% [0, 11]"], ["fcp", every], ["cover", every]]
    assert rows[2][3].startswith(f"{drills['cover'].summary()['mean_stretch']:.1f} [")
    assert [row[0] for row in section(page, "Difference from cover, on the same packets")] == [
        "none",
        "fcp",
    ]
    assert section(page, "Measured") == [["a", "4.25"]]
    assert page.is_visible("#header")
    page.select_option("#scheme", label="none")
    assert page.text_content("#story") == "Gives up."
    assert not page.is_visible("#header")


def test_names_stay_text(show):
    names = ["<b>bold</b>", "</script><i>", "<!--<script>", '"><u>', "=1+1", "&amp;", "__proto__"]
    graph = nx.cycle_graph(names)
    graph.graph["name"] = "</title><s>name</s>"
    drills = ftroute.compare(graph, {"<em>ours</em>": "cover", "$\\x$": "fcp"}, 1, 200)
    page = show(drills, graph, tables=[Table("<b>", ["<b>"], [["<b>"]], "<b>")])
    assert page.title() == page.text_content("h1") == graph.graph["name"]
    assert set(texts(page, "#map .name")) == set(names)
    assert page.locator("b, u, s, em, i:not(.keys i)").count() == 0
    assert page.locator("script").count() == 2
    cells = " ".join(row[0] for row in section(page, "links that matter"))
    assert all(name in cells for name in names)


def test_thousands_of_nodes(show, tmp_path):
    network = ftroute.build_network(ftroute.load_topology("backbone/world"), landmarks=0)
    page = show(ftroute.drill(network, packets=50), network)
    page.click("#fit-all")
    assert page.evaluate("map.visible.length") == 3815
    assert page.locator("#map *").count() < 300
    assert (tmp_path / "report.html").stat().st_size < 2_000_000


def test_a_huge_network_shows_the_part_near_its_packets(show, monkeypatch):
    monkeypatch.setattr(replay, "MOST_NODES", 150)
    network = ftroute.build_network(nx.grid_2d_graph(20, 20), landmarks=28)
    page = show(ftroute.drill(network, packets=2), network)
    assert "150 nodes nearest" in page.text_content("#map-note")
    assert page.is_visible("#packet")
    sizes = [int(text.split()[0]) for text in texts(page, "#fragments li")]
    assert sum(sizes) == len(network.tree(page.evaluate("currentHop().number"))) > 150


def test_a_network_without_links(show):
    network = ftroute.build_network(nx.empty_graph(2))
    page = show(ftroute.drill(network, packets=2), network)
    assert page.text_content("#story") == "Declares the target unreachable."
    assert not page.is_visible("#header")


def test_a_scenario_replays_each_change(show):
    scenario = ftroute.load_scenario(Path(__file__).parents[2] / "topologies" / "nordic-cuts.toml")
    page = show(ftroute.run_scenario(scenario), scenario.graph)
    assert texts(page, "#case option")[1] == "voice at 1 s: Oslo → Helsinki"
    page.click("#view-replay")
    assert not page.is_visible("#case-note")
    page.select_option("#case", index=1)
    assert page.text_content("#story") == "The packet is lost."
    assert page.evaluate("state.packet.failed.map(linkName)") == ["Oslo \u2013 Stockholm"]
    assert {row[0] for row in section(page, "Expectations")} == {"met"}
    assert len(section(page, "Events")) == 4


def drawn(page, kind):
    """The nodes that the map's marks of one class touch, by their letters."""
    script = """paths => data.nodes.filter((_, node) => paths.some(
        (path) => path.getAttribute("d").split(/[MLh]/).includes(map.screen[node].join(" "))
    )).map(([name]) => name.replace("<b>e</b>", "e"))"""
    return "".join(sorted(page.locator(f"#map .{kind}").evaluate_all(script)))


def test_the_slider_moves_through_a_micro_loop(show, ring):
    scenario = ring()
    page = show(ftroute.compare_scenario(scenario, ["ecmp", "cover"]), scenario.graph)
    slider = page.get_by_role("slider", name="Time")

    def picture():
        caption = page.text_content("#time-caption")
        assert slider.get_attribute("aria-valuetext") == caption
        time, _ = caption.split(" s: ")
        assert sorted(drawn(page, "converged") + drawn(page, "behind")) == list("abcde")
        return time, drawn(page, "converged"), drawn(page, "looping"), texts(page, "#time-drops li")

    slider.press("Home")
    assert picture() == ("0.000", "abcde", "", [])
    for expected in [
        ("1.000", "", "", ["a: no route1 flow"]),
        ("1.050", "ab", "", []),
        ("1.051", "ab", "ae", []),
        ("1.114", "ab", "ae", ["a: in a loop1 flow"]),
        ("1.150", "ab", "", ["a: in a loop1 flow"]),
        ("1.151", "abce", "", ["a: in a loop1 flow"]),
        ("1.154", "abce", "", []),
        ("1.252", "abcde", "", []),
    ]:
        slider.press("ArrowRight")
        assert (picture(), drawn(page, "failed")) == (expected, "ab")
    page.click("#next-event")
    assert (picture(), drawn(page, "failed")) == (("2.000", "", "", []), "")

    page.click("#previous-loop")
    looping = (
        "1.051 s: 1 link is down; 2 of 5 routers have converged;"
        " 1 flow loops between <b>e</b> and a."
    )
    assert page.text_content("#time-caption") == looping
    assert page.locator("b").count() == 0
    scale = page.evaluate("map.scale")
    page.click("#fit-trouble")
    assert page.evaluate("map.scale") > scale
    page.select_option("#time-scheme", "cover")
    assert page.text_content("#time-caption") == "1.051 s: 1 link is down."
    assert "routers do not converge" in page.text_content("#time-routers")
    assert drawn(page, "converged") == drawn(page, "behind") == drawn(page, "looping") == ""
    assert page.is_disabled("#next-loop")
    page.select_option("#time-scheme", "ecmp")

    page.click("#view-replay")
    assert page.locator("#map :is(.converged, .behind, .looping), #time:visible").count() == 0
    page.click("#play")
    page.click("#view-time")
    assert (page.text_content("#time-caption"), page.text_content("#play")) == (looping, "Play")
    assert page.locator("#packet, #replay-keys:visible, #step:visible").count() == 0
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_silent_failure_in_process_and_in_a_live_run(show, ring, monkeypatch):
    # Plots would take most of this test's time.
    monkeypatch.setattr(scenario_page, "_picture", lambda *_: "")
    scenario = ring(('at = "1s"', 'at = "1s", silent = true'))
    result = ftroute.run_scenario(scenario)
    page = show(result, scenario.graph)
    assert "1 link is down, not yet detected" in page.text_content("#time-caption")
    assert (drawn(page, "unnoticed"), drawn(page, "failed")) == ("ab", "")
    page.click("#next-change")
    assert page.text_content("#time-caption") == "1.200 s: 1 link is down."
    assert (drawn(page, "unnoticed"), drawn(page, "failed")) == ("", "ab")

    monkeypatch.setattr(scenario_page, "MOST_EVENTS", 1)
    packets = [replace(x, cause=None, lost_on=None) for x in result.observations["ping"]]
    live = ftroute.ScenarioResult(scenario, {"ping": packets}, {"scheme": "cover"})
    page = show(live, scenario.graph)
    assert texts(page, "#time-drops li") == ["a: lost1 flow"]
    assert "A live run does not record" in page.text_content("#time-routers")
    assert len(section(page, "Events")) == 1
    assert page.get_by_text("leaves out 1 event").is_visible()


def test_links_are_ranked_exactly_whatever_the_seed_or_else_marked_as_sampled(show, monkeypatch):
    network = ftroute.build_network(ftroute.load_topology("sndlib/polska"))
    rankings = [
        section(show(ftroute.drill(network, packets=30, seed=seed), network), "links that matter")
        for seed in (1, 2)
    ]
    ((u, v, _),) = ftroute.impact(network, "uniform").ranked("cost")[0].failed
    assert rankings[0] == rankings[1]
    assert rankings[0][0][0] == f"{u} \u2013 {v}"
    monkeypatch.setattr("ftroute._reports.harm._EXACT_SECONDS", 1e-4)
    page = show(ftroute.drill(network, packets=30), network)
    assert "The links that matter most (sampled)" in texts(page, "h2")


def test_the_banner_agrees_with_the_table_and_a_scheme_keeps_its_colour(show):
    graph, colours = ftroute.load_topology("topozoo/Abilene"), []
    for schemes in (["lfa", "fcp"], ["fcp", "none", "cover", "lfa"]):
        page = show(ftroute.compare(graph, schemes, packets=40), graph)
        keys = page.locator(".lines li").evaluate_all(
            "x => x.map(y => [y.textContent, y.querySelector('path').getAttribute('stroke')])"
        )
        colours.append(dict(keys))
    assert colours[0].items() <= colours[1].items()
    assert len(set(colours[1].values())) == 4
    banner = dict(zip(texts(page, ".tiles dt"), texts(page, ".tiles dd"), strict=True))
    table = dict(
        zip(
            texts(page, "section:has(h2:text('Comparison')) th"),
            section(page, "Comparison")[2],
            strict=True,
        )
    )
    shared = banner.keys() & table.keys()
    assert len(shared) == 5
    assert all(banner[word].removesuffix(" B") == table[word] for word in shared)


def test_a_phone_has_short_rows_buttons_in_reach_and_a_pinch(show):
    network = ftroute.build_network(ftroute.load_topology("sndlib/geant"))
    page = show(ftroute.drill(network, packets=100), network)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    boxes = "x => x.map(y => y.getBoundingClientRect())"
    assert max(box["height"] for box in page.locator("tbody tr").evaluate_all(boxes)) < 45
    assert max(box["right"] for box in page.locator("button:visible").evaluate_all(boxes)) <= 390

    page.locator("#map").scroll_into_view_if_needed()
    box, scale = page.locator("#map").bounding_box(), page.evaluate("map.scale")
    fingers = page.context.new_cdp_session(page)
    for kind, apart in [("Start", 30), *(("Move", x) for x in range(40, 100, 10)), ("End", None)]:
        points = [{"x": 195 + side * apart, "y": box["y"] + 250} for side in (-1, 1) if apart]
        fingers.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.wait_for_function(f"() => Math.abs(map.scale / {scale} - 3) < 0.1")

    scenario = ftroute.load_scenario(Path(__file__).parents[2] / "topologies" / "nordic-cuts.toml")
    page = show(ftroute.run_scenario(scenario), scenario.graph)
    # It is drawn at about the size that it is shown, so its lettering is not shrunk.
    assert page.evaluate("document.images[0].width / document.images[0].naturalWidth") > 0.9


def test_one_packet_and_a_verification_are_replayed(show):
    network = ftroute.build_network(nx.cycle_graph("abcde"), f=1)
    page = show(network.route("a", "b", [("a", "b")]), network)
    assert texts(page, "#path li") == list("aedcb")
    assert "cost 4 (1 before the failure)" in page.text_content("#result")
    result = ftroute.verify(network)
    page = show(result, network.graph)
    assert page.text_content("#ends") == f"{result.worst_case.source} → {result.worst_case.target}"
    assert f"{result.max_stretch:.3f}" in texts(page, ".tiles dd")


def test_an_impact_report_shows_each_sets_loads_under_each_scheme(show):
    graph, demands = (
        nx.cycle_graph(["<b>a</b>", "b", "c", "d"]),
        {("<b>a</b>", "b"): 6, ("d", "c"): 5},
    )
    results = {
        x: ftroute.impact(ftroute.build_router(x, graph), demands, 2, capacity=10)
        for x in ("cover", "none")
    }
    page = show(results, graph)
    assert page.text_content("#load-title") == "With <b>a</b> \u2013 b down"
    assert texts(page, "#busiest li")[0] == "d → c11 · 110%"
    page.select_option("#load-scheme", "none")
    assert "traffic lost 54.5%" in page.text_content("#load-facts")
    page.get_by_role("button", name="Show").first.click()
    assert "2 pairs cut off" in page.text_content("#load-facts")
    assert page.locator("b").count() == 0


def test_a_change_is_drawn_as_a_change_under_a_verdict_that_looks_failed(show):
    old, new = nx.cycle_graph(["<b>a</b>", "b", "c", "d"]), nx.cycle_graph(["<b>a</b>", "b", "c"])
    assessment = ftroute.assess(old, against=new, schemes=["ecmp"])
    page = show(assessment, old)
    assert texts(page, ".verdict.failed") == assessment.sentences
    assert page.locator(".verdict").first.bounding_box()["y"] < 250
    assert texts(page, "#load-keys li")[-2:] == ["added link", "removed link"]
    assert page.locator("#map .changed").count() == page.locator("#map .removed").count() == 1
    assert "traffic lost 50.0%" in page.text_content("#load-facts")
    page.select_option("#load-scheme", "ecmp, before")
    assert ("traffic lost 0.0%" in page.text_content("#load-facts"), texts(page, "b")) == (True, [])
