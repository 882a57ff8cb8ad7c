"""A repair's steps, against the walk that the packet really makes."""

from random import Random

import pytest
from map_visitor import packet_link

import ftroute
from ftroute._network.router import engine_of
from ftroute._reports.packet_page import trace_case
from ftroute._reports.replay import Replay

# The colour in which each of these nodes is drawn. The last mark on a node is the one that shows.
COLOURS = """() => Object.fromEntries(map.everyNode.map(node => {
    const dot = `M${map.screen[node].join(" ")}h`;
    const paths = [...$("map").querySelectorAll(`path[d*="${dot}"]`)];
    return [nodeName(node), paths.at(-1).getAttribute("stroke")];
}))"""


@pytest.fixture(scope="module")
def network():
    return ftroute.build_network(ftroute.load_topology("sndlib/germany50"))


def troubled_trace(network, rng):
    """A packet whose way is forbidden at up to five links, and then fails at up to three."""
    ends, failed, forbidden = rng.sample(list(network.graph), 2), [], []
    for chosen in [forbidden] * rng.choice([0, 1, 2, 5]) + [failed] * rng.randint(1, 3):
        if links := network.route(*ends, failed, forbidden=forbidden).links:
            chosen.append(rng.choice(links))
    return network.route(*ends, failed, forbidden=forbidden)


def test_every_label_opens_in_its_own_repair_which_ends_with_links_that_are_crossed(network):
    graph, rng = engine_of(network).graph, Random(1)
    replay = Replay(graph, graph.nodes, {"cover": network}, {"cover": {"scheme": "cover"}})
    sent_back = missed = 0
    for _ in range(120):
        (walk,) = replay.case(trace_case("", network, troubled_trace(network, rng)))["walks"]
        for i, hop in enumerate(walk.get("hops", ())):
            if hop["labels"]:
                steps = walk["repairs"][hop["repair"]]["steps"]
                opened = {link for step in steps for link in step.get("label", ())}
                assert {label["link"] for label in hop["labels"]} <= opened
                sent_back += hop["repair"] > i
        for i, repair in walk.get("repairs", {}).items():
            last, onward = repair["steps"][-1], set(walk["links"][i:])
            assert onward & set(walk["hops"][i]["recovery"]) <= set(last["taken"]) <= onward
            assert onward.isdisjoint(last["untaken"])
            missed += not onward.issuperset(walk["hops"][i]["recovery"])
    assert min(sent_back, missed) > 0


@pytest.mark.browser
def test_the_last_step_lights_the_link_taken_and_fragments_keep_their_colours(
    visit, germany, network
):
    failed = [("Kempten", "Muenchen"), ("Erfurt", "Wuerzburg"), ("Fulda", "Kassel")]
    trace = network.route("Kempten", "Flensburg", failed)
    visitor = visit(germany, packet_link("Kempten", "Flensburg", failed))
    page = visitor.page
    hop, colours = trace.hops[page.evaluate("state.step")], page.evaluate(COLOURS)
    assert len(set(colours.values())) == len(hop.carried) + 1 > 2

    visitor.press("#repair-open")
    while True:
        grey = page.evaluate(COLOURS).items() - colours.items()
        assert {colour for _, colour in grey} <= {"#bcc4cf"}
        if page.is_disabled("#repair-next"):
            break
        decoded = visitor.links_in("lit")
        visitor.press("#repair-next")
    taken = {frozenset(link[:2]) for link in hop.recovery}
    assert taken <= {frozenset(link[:2]) for link in trace.links}
    assert visitor.links_in("lit") == taken != decoded
    assert visitor.links_in("untaken") == decoded - taken
    assert not grey

    # A new label cuts one piece off, and leaves every other node as it was.
    visitor.press("#repair-close", "#back")
    changed = colours.items() - page.evaluate(COLOURS).items()
    assert len({colour for _, colour in changed}) == 1


@pytest.mark.browser
def test_a_label_that_goes_back_to_the_source_opens_the_sources_repair(visit, germany, network):
    failed = [("Dortmund", "Muenster"), ("Bielefeld", "Hannover"), ("Braunschweig", "Kassel")]
    forbidden = [("Muenster", "Osnabrueck"), ("Aachen", "Wesel"), ("Koblenz", "Koeln")]
    forbidden += [("Aachen", "Koeln"), ("Bielefeld", "Siegen")]
    trace = network.route("Oldenburg", "Trier", failed, forbidden=forbidden)
    step, hop = next((i, x) for i, x in enumerate(trace.hops) if x.returning and x.carried)
    visitor = visit(germany, packet_link("Oldenburg", "Trier", failed, forbidden))
    visitor.page.fill("#step", str(step))
    name = " \u2013 ".join(hop.carried[0][:2])
    assert visitor.texts("#labels button") == [name]
    for button in ("#labels button", "#repair-open"):
        visitor.press(button)
        assert visitor.texts("#repair-title")[0].startswith("The repair at Oldenburg")
        assert set(hop.carried[0][:2]) <= set(visitor.texts("#repair-text")[0].split())
        visitor.press("#repair-close")
