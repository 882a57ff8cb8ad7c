"""A map's address, and the browser's history."""

import json

import pytest
from map_visitor import packet_link

import ftroute

pytestmark = pytest.mark.browser

TROUBLE = packet_link("Kempten", "Flensburg", ["Kempten-Muenchen", "Fulda-Kassel"], rival="fcp")

# As the releases wrote them.
OLD_LINKS = {
    1: "#%7B%22version%22%3A1%2C%22source%22%3A%22Kiel%22%2C%22target%22%3A%22Ulm%22%2C%22rival%22"
    "%3A%22fcp%22%2C%22failed%22%3A%5B%5B%22Fulda%22%2C%22Kassel%22%2C%220%22%5D%5D%2C%22failedNod"
    "es%22%3A%5B%22Hamburg%22%5D%2C%22forbidden%22%3A%5B%5B%22Stuttgart%22%2C%22Ulm%22%2C%220%22%5"
    "D%5D%2C%22forbiddenNodes%22%3A%5B%22Erfurt%22%5D%7D",
    2: '#{"version":2,"source":"Kiel","target":"Ulm","rival":"",'
    '"changes":[{"link":["Fulda","Kassel","0"],"removed":true}]}',
    3: '#{"version":3,"source":"Kiel","target":"Ulm","rival":"",'
    '"changes":[{"link":["Fulda","Kassel","0"],"cost":"","capacity":"20"}]}',
}


def shown(visitor):
    """The panels' words, the fields, and where the map has each name."""
    page = visitor.page
    page.wait_for_selector("#find-worst:enabled")
    names = "x => x.map(y => [y.textContent, Math.round(y.getBBox().x), Math.round(y.getBBox().y)])"
    return (
        page.inner_text("#panel"),
        page.inner_text("#worst-panel"),
        page.locator("select:visible, input:visible").evaluate_all("x => x.map(y => y.value)"),
        page.locator("#map .name").evaluate_all(names),
    )


def copied(visitor):
    visitor.page.click("#copy-link")
    visitor.page.wait_for_selector("#status:has-text('copied')")
    return visitor.page.evaluate("navigator.clipboard.readText()")


def test_the_recipient_of_a_link_sees_the_senders_figures(visit, germany, cli):
    sender = visit(germany, TROUBLE, permissions=["clipboard-read", "clipboard-write"])
    page = sender.page
    page.select_option("#worst-scheme", "ecmp")
    page.fill("#max-utilization", "85%")
    page.fill("#max-loss", "1%")
    sender.press("#find-worst", "section:has-text('highest utilization') button", "#zoom-in")
    page.mouse.move(60, 400)
    page.mouse.down()
    page.mouse.move(120, 470)
    page.mouse.up()
    seen = shown(sender)
    words = ["impact", "sndlib/germany50", "--capacity", 300, "--scheme", "ecmp", "--json", "-j", 1]
    words += [word for u, v, _ in TROUBLE["failed"] for word in ("--fail", u, v)]
    peak = json.loads(cli(*words).stdout)["worst_utilization"]["max_utilization"]
    assert f"ecmp · peak utilization {peak:.1%}" in seen[0]
    assert "at 87.3%" in page.text_content("#verdict")
    assert shown(visit(copied(sender))) == seen

    sender.press("#view-replay", "#fit-all", "#back", "#repair-open", "#repair-next")
    seen = shown(sender)
    page.reload()
    sender.settle()
    assert (shown(sender), "step 2 of" in seen[0]) == (seen, True)

    page.select_option("#scheme", label="fcp")
    sender.press("#back", "#zoom-in")
    phone = visit(copied(sender), size=(390, 844))
    for part in ("#result", "#where", "#path"):
        assert phone.texts(part) == sender.texts(part)
    assert set(page.evaluate("map.visible")) <= set(phone.page.evaluate("map.visible"))
    assert phone.page.evaluate("map.region[2]") == pytest.approx(page.evaluate("map.region[2]"))


def test_the_links_of_earlier_releases_open_whole(visit, germany):
    network = ftroute.build_network(ftroute.load_topology("sndlib/germany50"))
    barred = {"forbidden": [("Stuttgart", "Ulm")], "forbidden_nodes": ["Erfurt"]}
    trace = network.route("Kiel", "Ulm", [("Fulda", "Kassel")], failed_nodes=["Hamburg"], **barred)
    visitor = visit(germany + OLD_LINKS[1])
    assert (visitor.texts("#path li"), len(visitor.texts(".chip"))) == (trace.path, 4)
    assert visitor.texts("#rivals li")[0].startswith("fcp: delivered")
    for version, change in ((2, "removed"), (3, "capacity 20")):
        visitor.page.goto(germany + OLD_LINKS[version])
        visitor.page.wait_for_selector(f".chip:has-text('Kassel, {change}')")
        visitor.settle()
        assert visitor.page.inner_text("#load-facts").startswith("After: cover")
        assert visitor.page.is_visible("#load-facts")
        assert visitor.page.locator("#status.alarm").count() == 0


def test_a_link_says_so_if_this_map_cannot_give_its_figures(visit, germany, serve):
    link = visit(germany).page.url.partition("#")[2].replace("%22cover%22", "%22mine%22", 1)
    other = visit(f"{serve('sndlib/germany50', '--capacity', 200)}#{link}")
    warning = other.page.text_content("#status.alarm")
    assert "asks for mine" in warning
    assert "figures may differ" in warning


def test_undo_stays_on_the_page_however_quickly_it_is_pressed(visit, germany):
    visitor = visit(germany)
    page = visitor.page
    page.goto("about:blank")
    visitor.open(germany)
    for name in ("Kiel", "Ulm", "Trier"):
        page.fill("#by-name", name)
        page.press("#by-name", "Enter")
    visitor.press("#view-load", "#zoom-in")
    scale = page.evaluate("map.scale")
    visitor.press("#undo")
    page.wait_for_selector(".chip:has-text('Trier')", state="detached")
    page.evaluate("() => { for (let i = 0; i < 4; i++) $('undo').click(); }")
    page.wait_for_selector("#load-title:text('With nothing down')")
    assert page.url.startswith(germany)
    assert (page.is_disabled("#undo"), page.evaluate("map.scale")) == (True, scale)
    page.go_forward()
    page.wait_for_selector(".chip:has-text('Kiel')")
