from ftroute_controller._drills.outage import Outage, summarise
from ftroute_controller._lab.pinger import Ping

MS = 10**6


def stream(fates):
    """A ping each millisecond: d is delivered, u is unreachable and a dot has no answer."""
    outcomes = {"d": "delivered", "u": "unreachable", ".": "lost"}
    return [
        Ping(1, 2, at * MS, at * MS + 5 if fate == "d" else None, outcomes[fate])
        for at, fate in enumerate(fates)
    ]


def test_pings_still_on_their_way_are_not_lost():
    assert summarise(stream("ddd....ddd.."), 2 * MS, 3 * MS) == Outage(4, 5.0)


def test_delay_is_an_outage_though_nothing_is_lost():
    pings = stream("dddddd")
    for ping in pings[3:]:
        ping.arrived += 30 * MS
    assert summarise(pings, 2 * MS, 3 * MS) == Outage(0, 31.0)


def test_pings_that_routers_refuse_while_they_converge_are_lost():
    assert summarise(stream("ddd.u..ddd"), 2 * MS, 3 * MS) == Outage(4, 5.0)


def test_traffic_that_never_resumes_has_no_outage():
    assert summarise(stream("ddd..uuu."), 2 * MS, 3 * MS) == Outage(2, None)
    assert summarise(stream("ddd....."), 2 * MS, 3 * MS) == Outage(5, None)
