"""A scenario by brute force: one heap, with an event for every hop, piece of news and SPF run.

The product works out when each router hears, and walks a flow only when its fate may change. Here
nothing is worked out ahead: links die, news spreads and packets move, in whole nanoseconds. Routes
and LFAs are `igp_model`'s. The product lends only TI-LFA's backups, from a router that is built
afresh for each view, its `Switch`, and the order of nodes and links that breaks ties.
"""

import heapq
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from itertools import count

import networkx as nx
from igp_model import REPAIRS, Adjacency, Tables, Traffic, backup_of, directory_entry, same

import ftroute

CONVERGING = ["ecmp", *REPAIRS]
TTL = 64
# What happens at one instant happens in this order.
CHANGE, DETECTION, SETTLING, NEWS, SPF, PACKET = range(6)


def ns(seconds):
    return round(seconds * 1e9)


@dataclass
class Packet:
    source: object
    target: object
    sent: int
    arcs: list = field(default_factory=list)
    outcome: str | None = None
    cause: str | None = None
    latency: int | None = None
    lost_on: tuple | None = None
    has_looped: bool = False
    had_way: bool = True
    states: set = field(default_factory=set)

    @property
    def at(self):
        return self.arcs[-1][1] if self.arcs else self.source

    @property
    def is_cut_off(self):
        return self.outcome != "delivered" and not self.had_way

    def visit(self, *state):
        self.has_looped |= state in self.states
        self.states.add(state)


class Views:
    """A graph's routes without any set of links. One serves every scheme on that graph."""

    def __init__(self, graph):
        self.graph, self.links = graph, {same(link): link for link in graph.edges(keys=True)}
        self.tables, self.router = cache(self._tables), cache(self._router)

    def named(self, links):
        return [self.links[link] for link in links]

    def _tables(self, down):
        return Tables(self.graph, self.named(down))

    def _router(self, scheme, down, protected):
        """An adjacency may name a link that is `down`. That one stays, but no route takes it."""
        reduced, calm = self.graph.copy(), self.tables(frozenset())
        reduced.remove_edges_from(self.named(down - {protected}))
        if protected in down:
            reduced.edges[self.links[protected]]["weight"] = 10_000
        # An address stays in its area, even if the router has no link left there.
        for node in () if calm.is_isis else calm.routers:
            reduced.nodes[node]["loopback_area"] = calm.home(node)
        return ftroute.build_router(scheme, reduced)


class Simulation:
    """`packets` has each flow's, by its name."""

    def __init__(self, scenario, router, views):
        self.router, self.views, self.graph = router, views, scenario.graph
        self.delays = {same(link): ns(delay) for link, delay in scenario.delays.items()}
        self.timers = {name: ns(seconds) for name, seconds in scenario.timers.items()}
        self.heap, self.order, self.now = [], count(), 0
        self.failures = {}  # Each link or node that has failed, with the number of that event.
        self.detected = set()  # The numbers of the events that have been noticed.
        self.dead, self.noticed, self.deaths = frozenset(), set(), Counter()
        # A piece of news is (link, its number among that link's changes, whether it is down).
        self.changes, self.heard, self.in_use = Counter(), defaultdict(set), defaultdict(dict)
        self.hops, self.parts = cache(self._hops), cache(self._parts)
        self.switch = cache(lambda network, node: ftroute.Switch(network.table(node)))
        for number, event in enumerate(scenario.events):
            self.after(ns(event.at), CHANGE, self.change, number, event)
        self.packets = {flow.name: self.plan(flow) for flow in scenario.flows}
        while self.heap:
            self.now, _, _, action, arguments = heapq.heappop(self.heap)
            action(*arguments)

    def after(self, delay, rank, action, *arguments):
        heapq.heappush(self.heap, (self.now + delay, rank, next(self.order), action, arguments))

    # Links

    def change(self, number, event):
        part = same(event.link) if event.link else event.node
        if event.action == "fail":
            self.failures[part] = number
            self.after(self.timers["detection"] * event.silent, DETECTION, self.detect, number)
        else:
            del self.failures[part]
        self.after(0, SETTLING, self.settle)

    def detect(self, number):
        self.detected.add(number)
        self.after(0, SETTLING, self.settle)

    def settle(self):
        causes = {
            link: {self.failures[part] for part in (link, *link[0]) if part in self.failures}
            for link in self.views.links
        }
        dead = frozenset(link for link in causes if causes[link])
        noticed = {link for link in causes if causes[link] & self.detected}
        self.deaths.update(dead - self.dead)
        repaired, changed = self.dead - dead, noticed ^ self.noticed
        self.dead, self.noticed = dead, noticed
        if self.router.name not in CONVERGING:
            return
        for u, v, key in self.views.named(repaired):
            for arc in (u, v, key), (v, u, key):
                for news in self.heard[arc[0]]:
                    self.tell(arc, news)
        for link in changed:
            self.changes[link] += 1
            for end in link[0]:
                self.after(0, NEWS, self.hear, end, (link, self.changes[link], link in noticed))

    # News

    def tell(self, arc, news):
        link, deaths = same(arc), self.deaths[same(arc)]

        def arrive():
            if self.deaths[link] == deaths:
                self.hear(arc[1], news)

        if link not in self.dead:
            self.after(self.delays[link] + self.timers["flooding"], NEWS, arrive)

    def hear(self, node, news):
        if news not in self.heard[node]:
            self.heard[node].add(news)
            self.after(self.timers["spf"], SPF, self.install, node, *news)
            for arc in self.graph.edges(node, keys=True):
                self.tell(arc, news)

    def install(self, node, link, number, is_down):
        self.in_use[node][link] = max(self.in_use[node].get(link, ()), (number, is_down))

    def view(self, node):
        return frozenset(link for link, (_, is_down) in self.in_use[node].items() if is_down)

    # Packets

    def plan(self, flow):
        times = range(ns(flow.start), ns(flow.stop), ns(flow.interval))
        packets = [Packet(flow.source, flow.target, time) for time in times]
        for packet in packets:
            self.after(packet.sent, PACKET, self.send, packet)
        return packets

    def _parts(self, dead):
        parts = nx.utils.UnionFind()
        for ends, _ in self.views.links.keys() - dead:
            parts.union(*ends)
        return parts

    def send(self, packet):
        parts = self.parts(self.dead)
        packet.had_way = parts[packet.source] == parts[packet.target]
        if packet.source in self.failures:
            packet.outcome, packet.cause = "lost", "no_route"
            return
        pilots = dict.fromkeys(CONVERGING, self.routed)
        pilots |= {"none": self.unprotected, "fcp": self.carrying, "cover": self.labelled}
        self.move(packet, pilots.get(self.router.name, self.local)(packet))

    def move(self, packet, pilot):
        try:
            arc = next(pilot)
        except StopIteration as end:
            packet.outcome, packet.cause = end.value, "no_route"
        if packet.outcome == "delivered":
            packet.cause, packet.latency = None, self.now - packet.sent
        elif packet.has_looped and len(packet.arcs) >= TTL:
            packet.outcome, packet.cause = "gave-up", "loop"
        elif packet.outcome:
            return
        elif (link := same(arc)) in self.dead:
            packet.outcome, packet.cause, packet.lost_on = "lost", "undetected", link
        else:
            self.after(self.delays[link], PACKET, self.land, packet, pilot, arc, self.deaths[link])

    def land(self, packet, pilot, arc, deaths):
        if self.deaths[same(arc)] > deaths:
            packet.outcome, packet.cause, packet.lost_on = "lost", "wire", same(arc)
        else:
            packet.arcs.append(arc)
            self.move(packet, pilot)

    # Schemes. Each yields a packet's next arc when the packet is at its tail, and then the outcome.

    def traffic(self, view):
        """`igp_model`'s choices, by the routes of a view and the links that are noticed now."""
        traffic = Traffic(self.router, (), self.views.tables(view))
        traffic.down = self.noticed
        return traffic

    def _hops(self, view, at, goal):
        traffic = self.traffic(view)
        return sorted(traffic.tables.hops(at, goal), key=traffic._preference)

    def first_dead(self, step):
        return next((arc for arc in step if same(arc) in self.noticed), None)

    def dropped(self, packet, view):
        at = packet.source
        while hops := self.hops(view, at, packet.target):
            at = hops[0][-1][1]
        return "gave-up" if at == packet.target else "unreachable"

    def unprotected(self, packet):
        while packet.at != packet.target:
            hops = self.hops(frozenset(), packet.at, packet.target)
            if not hops or self.first_dead(hops[0]):
                return self.dropped(packet, frozenset())
            yield from hops[0]
        return "delivered"

    def carrying(self, packet):
        carried = frozenset()
        while packet.at != packet.target:
            if not (hops := self.hops(carried, packet.at, packet.target)):
                return "unreachable"
            if arc := self.first_dead(hops[0]):
                carried |= {same(arc)}
            else:
                yield from hops[0]
        return "delivered"

    def switched(self, packet, wiring, forward, header, is_done=lambda in_port, header: False):
        """From switch to switch. There is no outcome if `is_done` stops it at one."""
        in_port = None
        while True:
            ports = wiring.ports(at := packet.at)
            down = {x for x, (far, _, key) in ports.items() if same((at, far, key)) in self.noticed}
            decision = forward(at, header, in_port, down)
            if decision.port is None:
                return decision.action
            far, in_port, key = ports[decision.port]
            yield at, far, key
            if is_done(in_port, header := decision.header):
                return None

    def by_labels(self, packet, network, address, *is_done):
        def forward(node, *arguments):
            return self.switch(network, node).forward(*arguments)

        header = self.switch(network, packet.at).originate(address)
        return self.switched(packet, network, forward, header, *is_done)

    def labelled(self, packet):
        return self.by_labels(packet, self.router, self.router.address(packet.target))

    def local(self, packet):
        def note(in_port, header):
            packet.visit(packet.at, in_port, header)

        header = self.router.originate(packet.source, packet.target)
        return self.switched(packet, self.router, self.router.forward, header, note)

    def routed(self, packet):
        stack, under_way = [packet.target], {}
        while True:
            at = packet.at
            while stack and stack[-1] == at:
                stack.pop()
            if not stack:
                return "delivered"
            under_way = {case: depth for case, depth in under_way.items() if depth < len(stack)}
            packet.visit(at, *(getattr(segment, "step", segment) for segment in stack))
            view = self.view(at)
            if isinstance(stack[-1], Adjacency):
                hops = [stack[-1].step]
                stack[-1] = hops[0][-1][1]
            else:
                hops = self.hops(view, at, stack[-1])
            step = next((hop for hop in hops if not self.first_dead(hop)), None)
            if hops and not step:
                if self.router.name == "igp-labels":
                    outcome = yield from self.label_repair(packet, view, hops[0])
                    if outcome:
                        return outcome
                    continue
                case = at, same(self.first_dead(hops[0])), stack[-1]
                packet.has_looped |= case in under_way
                step, segments = self.repair(view, at, stack[-1], hops)
                under_way.setdefault(case, len(stack) - 1)
                stack += segments
            if not step:
                return self.dropped(packet, view)
            yield from step

    def repair(self, view, at, goal, hops):
        """The step to take, if there is one, and the segments to push."""
        if self.router.name == "lfa":
            return self.traffic(view)._lfa(at, goal, hops)[0], []
        for hop in hops if self.router.name != "ecmp" else ():
            link = self.first_dead(hop)
            router = self.views.router(self.router.name, view, same(link))
            backup = backup_of(router, at, goal, link, hop[-1][1])
            if backup and not self.first_dead(backup[0].step):
                return backup[0].step, backup[:0:-1]
        return None, []

    def label_repair(self, packet, view, first_hop):
        network, target = self.router._network, packet.target
        stage, _, ways = self.views.tables(view).route(packet.at, target)
        mark = stage, ways[first_hop][1] * (1 + 1e-12)

        def is_past(*_):
            tables = self.views.tables(self.view(packet.at))
            return not tables.is_lan(packet.at) and tables.route(packet.at, target)[:2] <= mark

        entry = directory_entry(network, packet.at, target)
        outcome = yield from self.by_labels(packet, network, entry, is_past)
        return self.dropped(packet, self.view(packet.at)) if outcome == "gave-up" else outcome


def reordered(packets):
    """RFC 4737, section 3: a packet is reordered if its number is below the next one expected."""
    arrivals = [(x.sent + x.latency, i) for i, x in enumerate(packets) if x.latency is not None]
    expected = late = 0
    for _, number in sorted(arrivals):
        late += number < expected
        expected = max(expected, number + 1)
    return late
