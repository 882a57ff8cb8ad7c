"""OSPF, IS-IS and their repairs by brute force, router by router, as the standards word them.

The product searches back from each target. Here every router runs its own search in each of its
areas, border routers announce what they found, and traffic is followed along every path in turn.
"""

import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise

import networkx as nx

import ftroute
from ftroute._graph.two_way import each_way, joined

BACKBONE = 0
REPAIRS = ["lfa", "ti-lfa", "ti-lfa-node", "igp-labels"]


def area_network(seed, protocol, most=3, size=3):
    """Three areas, whose border routers are in two or three, with LANs and overloaded routers."""
    rng, graph = random.Random(seed), nx.MultiGraph()

    def join(u, v, area, back=None):
        there, back = rng.randint(1, most), rng.randint(1, most) if back is None else back
        level = "2" if not area else "1+2" if {u, v} <= set(core) and rng.random() < 0.5 else "1"
        where = {"area": area} if protocol == "ospf" else {"level": level}
        graph.add_edge(u, v, **joined({"weight": there}, {"weight": back}, u), **where)

    core = [f"c{number}" for number in range(size + 1)]
    borders = [core[:2], core[rng.choice((1, 2)) if protocol == "ospf" else 2 :][:2]]
    members = [core] + [
        [*borders[i], *(f"{x}{n}" for n in range(size))] for i, x in enumerate("ab")
    ]
    for area, routers in enumerate(members):
        ring = rng.sample(routers, len(routers))
        for u, v in [*pairwise(ring), *(rng.sample(routers, 2) for _ in range(2))]:
            join(u, v, area)
        if rng.random() < 0.4:
            graph.add_node(lan := f"lan{area}", kind="lan")
            for router in rng.sample(routers, 3):
                join(router, lan, area, back=0)
    if seed % 3 == 1:
        graph.nodes[rng.choice(core)]["overload_in"] = "1"
    if seed % 4 == 2:
        graph.nodes[rng.choice(core + members[1])].update(overload=True)
    if seed % 8 == 6:
        graph.nodes["c1"].update(overload=True, attached=True)
    if seed % 5 == 3:
        graph.nodes["c0"].update(loopback_area=1, attached=False)
    return graph


def same(link):
    return frozenset(link[:2]), link[2]


class Tables:
    """Every router's routes once they have converged. A step is a tuple of (from, to, key)."""

    def __init__(self, graph, failed=()):
        self.graph, self.down = graph, set(map(same, failed))
        self.is_isis = any("level" in link for *_, link in graph.edges(data=True))
        self.areas, self.areas_of = defaultdict(nx.MultiDiGraph), defaultdict(set)
        for u, v, key, link in graph.edges(keys=True, data=True):
            there, back = each_way({"weight": 1} | link, "weight", u, v)
            for area in self._numbers(link.get("level" if self.is_isis else "area", 0)):
                self.areas_of[u].add(area), self.areas_of[v].add(area)
                self.areas[area].add_nodes_from((u, v))
                if u != v and same((u, v, key)) not in self.down:
                    self.areas[area].add_edge(u, v, key, weight=there)
                    self.areas[area].add_edge(v, u, key, weight=back)
        self.routers = [node for node in graph if not self.is_lan(node)]
        self.route, self.distances = cache(self._route), cache(self._distances)

    def _numbers(self, text):
        return [2 - int(x) if self.is_isis else int(x) for x in str(text).split("+")]

    def is_lan(self, node):
        return self.graph.nodes[node].get("kind") == "lan"

    def is_barred(self, node, area):
        given = self.graph.nodes[node]
        partly = "overload_in" in given and area in self._numbers(given["overload_in"])
        return partly or bool(given.get("overload"))

    def home(self, router):
        areas = self.areas_of[router] or {BACKBONE}
        if self.is_isis:
            return max(areas)
        return self.graph.nodes[router].get("loopback_area", min(areas))

    def steps(self, router, area):
        """Each step from a router in an area, with its cost."""
        arcs = self.areas[area].out_edges
        for *arc, cost in arcs(router, "weight", keys=True) if router in self.areas[area] else ():
            if not self.is_lan(arc[1]):
                yield (tuple(arc),), cost
            for *onward, more in arcs(arc[1], "weight", keys=True) if self.is_lan(arc[1]) else ():
                if onward[1] != router:
                    yield (tuple(arc), tuple(onward)), cost + more

    def _distances(self, source, area):
        def cost(tail, _, arcs):
            is_closed = tail != source and self.is_barred(tail, area)
            return None if is_closed else min(arc["weight"] for arc in arcs.values())

        if source not in self.areas[area]:
            return {source: 0}
        return nx.single_source_dijkstra_path_length(self.areas[area], source, weight=cost)

    def has_backbone_neighbour(self, router):
        return any(self.steps(router, BACKBONE))

    def _is_border(self, router):
        has_link = router in self.areas[BACKBONE] and self.areas[BACKBONE].degree(router)
        return has_link or self.home(router) == BACKBONE

    def _announced(self, target, stage, area):
        """The routers that offer the target to an area, and at what cost."""
        if stage == 0:
            return {target: 0} if area == self.home(target) != BACKBONE else {}
        if stage == 2 and self.is_isis:
            return {
                router: 0
                for router in self.routers
                if self.has_backbone_neighbour(router)
                and self.graph.nodes[router].get("attached", not self.is_barred(router, area))
                and not (self.is_barred(router, area) and self.route(router, target)[0] == 0)
            }
        offers = {}
        for router in self.routers:
            if router != target and self.is_barred(router, area):
                continue
            if router == target and area == self.home(target):
                offers[router] = 0
            elif self.is_isis or self._is_border(router):
                offers[router] = self.route(router, target, stage)[1]
        return offers

    def reach(self, router, offers, area):
        distances = self.distances(router, area)
        return min((distances.get(x, math.inf) + offers[x] for x in offers), default=math.inf)

    def _route(self, router, target, before=3):
        """The stage, the cost, and for each step its area and what is left after it."""
        if router == target:
            return 0, 0, {}
        for stage in range(before):
            if stage == 2 and self.has_backbone_neighbour(router):
                break
            ways = []
            for area in self.areas_of[router]:
                if (area == BACKBONE) != (stage == 1):
                    continue
                offers = self._announced(target, stage, area)
                for step, cost in self.steps(router, area):
                    beyond = step[-1][1]
                    left = self.reach(beyond, offers, area)
                    if self.is_barred(beyond, area):
                        left = offers.get(beyond, math.inf)
                    ways.append((cost + left, step, area, left))
            least = min((way[0] for way in ways), default=math.inf)
            if least < math.inf:
                return stage, least, {x[1]: x[2:] for x in ways if math.isclose(x[0], least)}
        return 3, math.inf, {}

    def hops(self, router, target):
        return list(self.route(router, target)[2])

    def paths(self, router, target):
        """Every path that the tables allow, as arcs. One that is dropped ends short."""
        if not (hops := self.hops(router, target)):
            return [()]
        return [(*step, *rest) for step in hops for rest in self.paths(step[-1][1], target)]

    def cost(self, arcs):
        links = ((arc, {"weight": 1} | self.graph.edges[arc]) for arc in arcs)
        return sum(each_way(link, "weight", *arc[:2])[0] for arc, link in links)


class Traffic:
    """Follows a unit of traffic along each of its paths in turn, under any of the IGP's schemes."""

    def __init__(self, router, failed, calm=None):
        self.router, self.down = router, set(map(same, failed))
        converges = router.name == "ecmp" and failed
        self.tables = Tables(router.graph, failed) if converges else calm or Tables(router.graph)

    def fates(self, source, target):
        """Each path, as (its share, its arcs, whether it arrives)."""
        return list(self._go(source, 1, (), [target], {}))

    def _dead(self, step):
        return next((arc for arc in step if same(arc) in self.down), None)

    def _go(self, at, share, arcs, stack, under_way):
        while stack and stack[-1] == at:
            stack = stack[:-1]
            under_way = {key: depth for key, depth in under_way.items() if depth <= len(stack)}
        if not stack:
            yield share, arcs, True
            return
        goal = stack[-1]
        if isinstance(goal, Adjacency):
            hops, goal = [goal.step], goal.step[-1][1]
            stack = [*stack[:-1], goal]
        else:
            hops = self.tables.hops(at, goal)
        if live := [step for step in hops if not self._dead(step)]:
            for step in live:
                yield from self._go(step[-1][1], share / len(live), arcs + step, stack, under_way)
            return
        hops.sort(key=self._preference)
        case = hops and (at, same(self._dead(hops[0])), goal)
        detour, segments = (), None
        if hops and self.router.name == "igp-labels":
            detour, segments = self._labels(at, goal, hops)
        elif hops and case not in under_way:
            repair = self._lfa if self.router.name == "lfa" else self._ti_lfa
            detour, segments = repair(at, goal, hops)
        if segments is None:
            yield share, arcs + detour, False
        else:
            under_way = under_way | {case: len(stack)}
            yield from self._go(detour[-1][1], share, arcs + detour, stack + segments, under_way)

    def _preference(self, step):
        graph = self.router._indexed
        order = [(graph.index[arc[1]], graph.link_number(arc)) for arc in step]
        return -self.tables.cost(step[:1]), order

    def _meets(self, start, goal, nodes):
        for path in self.tables.paths(start, goal):
            visited = [start, *(arc[1] for arc in path)]
            if visited[-1] != goal or not set(nodes).isdisjoint(visited):
                return True
        return False

    def _lfa(self, at, goal, hops):
        tables, options = self.tables, []
        stage, _, ways = tables.route(at, goal)
        protected = [at, *(step[0][1] for step in hops if len(step) > 1)]
        for area in {area for area, _ in ways.values()}:
            offers = tables._announced(goal, stage, area)
            for step, cost in tables.steps(at, area):
                beyond = step[-1][1]
                is_closed = tables.is_barred(beyond, area) and beyond != goal
                if self._dead(step) or is_closed or self._meets(beyond, goal, protected):
                    continue
                is_exposed = self._meets(beyond, goal, [hop[-1][1] for hop in hops])
                cost += tables.reach(beyond, offers, area)
                if cost < math.inf:
                    options.append(
                        (is_exposed, cost, self.router._indexed.link_numbers(step), step)
                    )
        return (min(options)[-1], []) if options else ((), None)

    def _ti_lfa(self, at, goal, hops):
        """Among equal detours the choice is the product's. Other tests check each one."""
        for hop in hops:
            backup = backup_of(self.router, at, goal, self._dead(hop), hop[-1][1])
            if backup and not self._dead(backup[0].step):
                return backup[0].step, backup[:0:-1]
        return (), None

    def _labels(self, at, goal, hops):
        network, tables, arcs, in_port = self.router._network, self.tables, (), None
        stage, _, ways = tables.route(at, goal)
        header = ftroute.Switch(network.table(at)).originate(directory_entry(network, at, goal))
        past = stage, ways[hops[0]][1] * (1 + 1e-12)
        while not arcs or tables.is_lan(at) or tables.route(at, goal)[:2] > past:
            ports = network.ports(at)
            down = {port for port, (far, _, key) in ports.items() if self._dead([(at, far, key)])}
            decision = ftroute.Switch(network.table(at)).forward(header, in_port, down)
            if decision.port is None:
                return arcs, None
            far, in_port, key = ports[decision.port]
            arcs, at, header = (*arcs, (at, far, key)), far, decision.header
        return arcs, []


class Adjacency:
    """A segment that names its links."""

    def __init__(self, step):
        self.step = step


def directory_entry(network, source, target):
    return ftroute.Directory(network.directory(source, [target]))[0]


def backup_of(router, at, goal, link, beyond):
    """TI-LFA's backup step and then its segments, each a node or an `Adjacency`."""
    graph = router._indexed

    def named(arc):
        u, v, key = graph.links[arc // 2]
        return (v, u, key) if arc % 2 else (u, v, key)

    numbers = graph.index[at], graph.index[goal], graph.link_number(link), graph.index[beyond]
    return [
        Adjacency(tuple(named(arc) for arc in (x.arc, x.onward) if arc >= 0))
        if x.arc >= 0
        else graph.nodes[x.head]
        for x in router.forwarder.backup(*numbers)
    ]


def has_path(graph, source, target, failed):
    """By any routing that keeps out of the routers that carry no transit at all."""
    closed = [
        node
        for node, given in graph.nodes(data=True)
        if given.get("overload") and node not in (source, target)
        if not (given.get("attached") and any("level" in x for *_, x in graph.edges(data=True)))
    ]
    return nx.has_path(nx.restricted_view(graph, closed, failed), source, target)


def totals(router, demands, failed, calm=None):
    """The figures of `SetImpact`, and each arc's load."""
    calm = calm or Tables(router.graph)
    now, before = Traffic(router, failed, calm), Traffic(router, (), calm)
    figures = dict.fromkeys(("lost_traffic", "lost_pairs", "cut_pairs", "added_cost"), 0)
    loads = Counter()
    for pair, volume in demands.items():
        usual = [(x, calm.cost(arcs)) for x, arcs, arrives in before.fates(*pair) if arrives]
        usual = usual and sum(x * cost for x, cost in usual) / sum(x for x, _ in usual)
        lost = 0
        for share, arcs, arrives in now.fates(*pair):
            for arc in arcs:
                loads[arc] += volume * share
            if not arrives:
                lost += share
            elif usual != []:
                figures["added_cost"] += volume * share * (calm.cost(arcs) - usual)
        figures["lost_traffic"] += volume * lost
        figures["lost_pairs"] += lost > 0
        figures["cut_pairs"] += lost > 0 and not has_path(router.graph, *pair, failed)
    return figures, loads
