"""What can be seen of the map: in the dark, in a crowd, and on a phone."""

import re
from pathlib import Path

import networkx as nx
import pytest
from map_visitor import packet_link

import ftroute
from ftroute._reports import colours
from ftroute._reports.comparing import line_keys
from ftroute._rivals import ROUTERS

pytestmark = pytest.mark.browser

METRO = Path(__file__).parents[2] / "topologies" / "metro-isis.txt"
FAILED = ["Essen-Wesel", "Duesseldorf-Essen", "Duesseldorf-Koeln", "Darmstadt-Frankfurt"]
FAILED += ["Darmstadt-Mannheim", "Kempten-Muenchen", "Erfurt-Wuerzburg", "Fulda-Kassel"]
FAILED += ["Braunschweig-Hamburg", "Stuttgart-Ulm"]
CROWD = packet_link("Kempten", "Flensburg", FAILED)
EVERY_SCHEME = [*ROUTERS, "ospf", "ospf-fast", "fast-failover", "reactive", *"abcdefgh"]
BOXES = "x => x.map(y => y.getBoundingClientRect())"


def contrast(*pair):
    """WCAG's ratio, of two opaque colours as a browser gives them."""

    def luminance(colour):
        shares = [
            int(x) / 255 for x in re.fullmatch(r"rgb\((\d+), (\d+), (\d+)\)", colour).groups()
        ]
        linear = [x / 12.92 if x <= 0.04045 else ((x + 0.055) / 1.055) ** 2.4 for x in shares]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    darker, lighter = sorted(map(luminance, pair))
    return (lighter + 0.05) / (darker + 0.05)


def style(page, selector, name):
    return page.eval_on_selector(selector, "(x, name) => getComputedStyle(x)[name]", name)


def test_each_schemes_way_and_key_stand_out_in_the_dark(visit, serve):
    visitor = visit(serve(METRO), color_scheme="dark")
    page, ways = visitor.page, []
    ground, card = style(page, "#map rect", "fill"), style(page, "#player", "backgroundColor")
    rivals = visitor.texts("#rival option")[1:]
    assert "fcp" in rivals
    for rival in rivals:
        page.select_option("#rival", rival)
        visitor.settle()
        ways.append(way := style(page, "#map .rival", "stroke"))
        assert style(page, "#map .rival", "opacity") == "1"
        assert min(contrast(way, ground), contrast(way, card)) >= 3, rival
        assert style(page, "#rivals .swatch", "backgroundColor") == way
        assert style(page, "#rival-keys i", "borderTopColor") == way
    assert len(set(ways)) == len(rivals)

    # These have no way on this map: the other schemes, the live baselines and the spare colours.
    for name, look in colours.styles({name: name for name in EVERY_SCHEME}).items():
        red, green, blue = bytes.fromhex(look.dark_colour[1:])
        assert contrast(f"rgb({red}, {green}, {blue})", ground) >= 3, name


def test_each_schemes_key_stands_out_in_a_dark_report(visit, tmp_path):
    graph, path = nx.cycle_graph(4), tmp_path / "report.html"
    ftroute.write_report(ftroute.drill(ftroute.build_network(graph), packets=5), path, graph)
    page = visit(path.as_uri(), color_scheme="dark").page
    keys = line_keys(colours.styles({name: name for name in EVERY_SCHEME}))
    page.eval_on_selector(".lines", "(x, keys) => (x.outerHTML = keys)", keys)
    script = """keys => keys.map(key => {
        let behind = key;
        const ground = () => getComputedStyle(behind).backgroundColor;
        while (ground().startsWith("rgba")) behind = behind.parentElement;
        return [getComputedStyle(key).stroke, ground()];
    })"""
    pairs = page.locator(".lines path").evaluate_all(script)
    for name, pair in zip(EVERY_SCHEME, pairs, strict=True):
        assert contrast(*pair) >= 3, name


def test_a_dark_map_is_saved_and_printed_for_paper(visit, germany):
    page = visit(germany, CROWD | {"rival": "fcp"}, color_scheme="dark").page
    with page.expect_download() as download:
        page.click("#save")
    drawing = Path(download.value.path()).read_text(encoding="utf-8")
    assert re.search("<rect [^>]*>", drawing)[0].count('fill="#fff"') == 1
    assert re.search('<path [^>]*stroke="#222222"[^>]*class="rival"', drawing)
    assert style(page, "#map rect", "fill") != "rgb(255, 255, 255)"
    page.emulate_media(media="print")
    page.wait_for_selector("#map > rect:first-child[fill='#fff']")
    assert style(page, "#rivals .swatch", "backgroundColor") == "rgb(34, 34, 34)"


@pytest.mark.parametrize("size", [(1360, 900), (390, 844)])
def test_badges_hide_no_router_and_a_click_on_one_mends_its_link(visit, germany, size):
    visitor = visit(germany, CROWD, size)
    page = visitor.page
    chips = page.locator(".chip").evaluate_all(BOXES)
    assert len(chips) == len(FAILED)
    for chip in chips:
        middle = [chip["x"] + chip["width"] - 12, chip["y"] + 9]
        assert page.evaluate("x => document.elementFromPoint(...x)?.matches('.chip')", middle)

    page.locator("#map").scroll_into_view_if_needed()
    for left in range(len(FAILED), 0, -1):
        assert set(visitor.texts("#path li")) <= set(visitor.texts("#map .name"))
        place = page.locator("#map").bounding_box()
        nodes = [(place["x"] + x, place["y"] + y) for x, y in page.evaluate("map.screen")]
        badges = page.locator("#map rect[rx]").evaluate_all(BOXES)
        assert len(badges) == len(visitor.texts(".chip")) == left
        for box in badges:
            across, down = (box["left"] - 2, box["right"] + 2), (box["top"] - 2, box["bottom"] + 2)
            assert not any(across[0] < x < across[1] and down[0] < y < down[1] for x, y in nodes)
        visitor.tap(badges[-1]["x"] + 9, badges[-1]["y"] + 9)
    assert not visitor.texts(".chip")


def test_the_map_stays_under_the_finger_as_the_failures_pile_up(visit, germany):
    visitor = visit(germany, size=(390, 844))
    page = visitor.page
    page.locator("#map").scroll_into_view_if_needed()
    place, above = page.locator("#map").bounding_box(), page.locator(".bench").bounding_box()
    for x, y in page.evaluate("map.screen")[:8]:
        visitor.tap(place["x"] + x, place["y"] + y)
    page.evaluate("new Promise(x => requestAnimationFrame(() => requestAnimationFrame(x)))")
    assert page.locator(".bench").bounding_box()["height"] > above["height"] + 30
    assert page.locator("#map").bounding_box()["y"] == pytest.approx(place["y"], abs=3)


@pytest.mark.parametrize("size", [(390, 844), (360, 640), (844, 390)])
def test_a_phone_shows_the_map_with_its_steps_and_names_every_overload(visit, germany, size):
    visitor = visit(germany, CROWD, size)
    page = visitor.page
    page.click("#repair-open")
    for _ in range(3):
        for box in page.locator("#map, #repair-next, #repair-text").evaluate_all(BOXES):
            assert -1 <= box["top"] < box["bottom"] <= size[1] + 1
        visitor.press("#repair-next")
    visitor.press("#repair-close", "#view-load")
    overloaded = page.evaluate("map.everyLink.filter(x => state.load.heat[x] > 1).flatMap(endsOf)")
    names = {page.evaluate("nodeName", node) for node in overloaded}
    assert set() < names <= set(visitor.texts("#map .name"))
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]


def test_a_lan_has_a_shape_and_a_key_of_its_own(visit, serve, germany):
    page = visit(serve(METRO)).page
    spot = page.evaluate("x => map.screen[nodesByName.get(x)]", "lan-west.02")
    box = page.locator("#map .lan").last.evaluate(
        "x => ['x', 'y', 'width'].map(y => x.getBBox()[y])"
    )
    assert [box[0] + box[2] / 2, box[1] + box[2] / 2] == pytest.approx(spot, abs=0.1)
    assert f"M{spot[0]:g} {spot[1]:g}h" not in page.inner_html("#map")
    assert page.is_visible("#lan-key")
    assert visit(germany).page.is_hidden("#lan-key")


def test_a_report_lists_every_failure_and_play_follows_the_packet_after_show(visit, tmp_path):
    network = ftroute.build_network(nx.circular_ladder_graph(14))
    drill = ftroute.drill(network, failures=8, packets=10)
    ftroute.write_report(drill, tmp_path / "report.html", network)
    visitor = visit((tmp_path / "report.html").as_uri())
    page = visitor.page
    assert len(visitor.texts("#down li")) == page.evaluate("state.packet.failed.length") > 6
    page.clock.install()
    visitor.press("button[data-link]", "#play", *["#zoom-in"] * 5)
    while page.text_content("#play") == "Pause":
        page.clock.run_for(800)
        frame, packet = page.locator("#map, #packet").evaluate_all(BOXES)
        assert frame["left"] < packet["left"] < packet["right"] < frame["right"]
        assert frame["top"] < packet["top"] < packet["bottom"] < frame["bottom"]
    assert page.evaluate("state.step") > 1
