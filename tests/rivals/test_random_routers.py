"""Users' routers that draw at random or keep state."""

import json
import random
import secrets
import sys
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from own_router import SOURCE, depth_first

import ftroute
from ftroute import Decision

DepthFirst = depth_first()
GRAPH = nx.petersen_graph()


class Wandering(ftroute.LocalRouter):
    """Its header is only the target, and `pick` chooses among the ports that work."""

    def forward(self, node, header, in_port, down_ports):
        if node == header:
            return Decision("delivered", None, header)
        if not (working := [port for port in self.ports(node) if port not in down_ports]):
            return Decision("gave-up", None, header)
        return Decision("forward", self.pick(node, working, header), header)

    def pick(self, node, working, target):
        return self.rng.choice(working)

    def table_sizes(self):
        return [0] * len(self.graph)


class Global(Wandering):
    def __init__(self, graph):
        super().__init__(graph)
        self.shift = random.randrange(1000)

    def pick(self, node, working, target):
        return working[(random.randrange(6) + self.shift) % len(working)]


class Numpy(Wandering):
    def pick(self, node, working, target):
        return np.random.choice(working)


class Early(Wandering):
    """It takes hold of `rng` before the base class is set up."""

    def __init__(self, graph):
        self.choose = self.rng.choice
        super().__init__(graph)

    def pick(self, node, working, target):
        return self.choose(working)


class Rotor(Wandering):
    """Each switch uses its ports in turn."""

    def reset(self):
        self.turns = Counter()

    def pick(self, node, working, target):
        self.turns[node] += 1
        return working[self.turns[node] % len(working)]


class SelfClearing(Wandering):
    pick = Rotor.pick

    def originate(self, source, target):
        self.turns = Counter()
        return target


class Leaky(Wandering):
    pick = Rotor.pick

    def __init__(self, graph):
        super().__init__(graph)
        self.turns = Counter()


class HalfReset(Leaky):
    def reset(self):
        self.hops = 0


class OwnGenerator(Wandering):
    def __init__(self, graph):
        super().__init__(graph)
        self.rng = np.random.default_rng(5)


class Unseedable(Wandering):
    def pick(self, node, working, target):
        return secrets.choice(working)


class Learning(DepthFirst):
    """It never again tries a port that it has found down."""

    name = "Learning"

    def __init__(self, graph):
        super().__init__(graph)
        self.dead = {node: set() for node in graph}

    def forward(self, node, header, in_port, down_ports):
        self.dead[node].update(down_ports)
        return super().forward(node, header, in_port, self.dead[node])


class OneShot(DepthFirst):
    name = "OneShot"

    def reset(self):
        self.tickets = [1]

    def originate(self, source, target):
        self.tickets.pop()
        return super().originate(source, target)


REPEATING = [Wandering, Global, Numpy, Early, Rotor, SelfClearing]
LEAKING = [Leaky, HalfReset, OwnGenerator, Learning]
for each in (*REPEATING, *LEAKING, Unseedable):
    each.name = each.__name__


def drilled(kind, **options):
    (drill,) = ftroute.compare(GRAPH, [kind], 2, **{"packets": 260} | options).values()
    return drill


@pytest.mark.parametrize("kind", [*REPEATING, Unseedable])
def test_coming_back_with_the_same_header_is_no_loop(kind):
    assert drilled(kind, packets=100).summary()["delivered"] == 100


def test_a_random_walk_takes_the_hops_that_theory_gives():
    """From one end of a line of n links, the other is n^2 hops away on average."""
    drill = ftroute.drill(Wandering(nx.path_graph(4)), 0, 1500, pairs={(0, 3): 1})
    assert np.mean([len(x.links) for x in drill.packets]) == pytest.approx(9, abs=0.6)


@pytest.mark.parametrize("kind", REPEATING)
def test_a_drill_repeats_on_any_number_of_cores(kind):
    alone, shared = (drilled(kind, jobs=jobs) for jobs in (1, 2))
    assert alone.packets == shared.packets
    assert alone.notices == shared.notices == ()


@pytest.mark.parametrize("model", ["walk-hitting", "uniform", "nodes", "cuts"])
def test_a_router_that_has_been_used_repeats_under_each_model(model):
    router = Wandering(GRAPH)
    one, other = (ftroute.drill(router, 2, 40, model=model, forbidden=[(0, 1)]) for _ in range(2))
    assert one.packets == other.packets


def test_the_seed_decides_the_draws_and_the_callers_generators_are_spared():
    random.seed(3), np.random.seed(3)
    expected = random.random(), np.random.random()
    random.seed(3), np.random.seed(3)
    for kind in (Wandering, Global, Numpy):
        one, other = (
            ftroute.compare(GRAPH, [kind], 0, 20, pairs={(0, 7): 1}, seed=seed)[kind.name].packets
            for seed in (1, 2)
        )
        assert one != other
    assert (random.random(), np.random.random()) == expected


def test_a_sweep_gives_the_figures_of_a_drill():
    rows = ftroute.sweep(GRAPH, schemes=[Wandering, Global], failures=2, packets=30, seed=4, jobs=2)
    drills = [drilled(kind, packets=30, seed=4) for kind in (Wandering, Global)]
    assert [x["mean_stretch"] for x in rows] == [x.summary()["mean_stretch"] for x in drills]


def test_walk_hitting_fails_a_link_that_the_packet_then_meets():
    class Deflecting(Wandering):
        def forward(self, node, header, in_port, down_ports):
            if node == header:
                return Decision("delivered", None, header)
            port = self.rng.choice(list(self.ports(node)))
            return Decision("gave-up" if port in down_ports else "forward", port, header)

    drill = ftroute.drill(Deflecting(GRAPH), 1, 50, model="walk-hitting")
    assert {packet.outcome for packet in drill.packets} == {"gave-up"}


def test_reset_comes_once_before_each_packet():
    calls = []

    class Watched(DepthFirst):
        def reset(self):
            calls.append("reset")

        def originate(self, source, target):
            calls.append("packet")
            return super().originate(source, target)

    ftroute.drill(Watched(GRAPH), packets=30)
    assert calls == ["reset", "packet"] * 30


@pytest.mark.parametrize("kind", LEAKING)
def test_state_that_outlives_a_packet_is_named_and_kept_to_one_process(kind):
    alone, shared = (drilled(kind, jobs=jobs) for jobs in (1, 2))
    assert alone.packets == shared.packets
    assert alone.notices == shared.notices
    assert f"{kind.name} sent the same packet two ways" in alone.notices[0]


def test_packets_that_run_out_of_hops_are_counted():
    drill = ftroute.drill(Wandering(nx.path_graph(60)), 0, 5, pairs={(0, 59): 1})
    lost = 5 - drill.summary()["delivered"]
    assert f"{lost} of 5 packets had a way" in drill.notices[0]


def test_a_true_loop_ends_where_it_first_comes_back():
    class Stubborn(Wandering):
        def pick(self, node, working, target):
            return working[0]

    walk = Stubborn(nx.path_graph(4)).route(1, 3)
    assert (walk.outcome, len(walk.links)) == ("gave-up", 3)


def at_a_failure(draw):
    """A router that draws only beside one dead link, and does not even heed what it drew."""

    class Rare(DepthFirst):
        name = "rare"

        def __init__(self, graph):
            super().__init__(graph)
            self.python, self.numpy = random.Random(0), np.random.default_rng(0)

        def forward(self, node, header, in_port, down_ports):
            if node in (7, "b") and 2 in down_ports:
                draw(self)
            return super().forward(node, header, in_port, down_ports)

    return Rare


RARE = [
    at_a_failure(lambda router: router.rng.random()),
    at_a_failure(lambda router: random.random()),
    at_a_failure(lambda router: np.random.random()),
    at_a_failure(lambda router: router.python.random()),
    at_a_failure(lambda router: router.numpy.random()),
]


@pytest.mark.parametrize("kind", [*REPEATING, *LEAKING, Unseedable, OneShot, *RARE])
def test_exact_analyses_refuse_it_by_name(kind):
    for analysis in (ftroute.verify, ftroute.impact):
        with pytest.raises(ftroute.ParameterError, match=f"^{kind.name} (draws at|keeps state)"):
            analysis(kind(GRAPH), failures=1)


def test_one_without_a_name_goes_by_its_class():
    nameless = type("Nameless", (Wandering,), {"name": ftroute.Router.name})
    with pytest.raises(ftroute.ParameterError, match="Nameless draws at random"):
        ftroute.verify(nameless(GRAPH))


def test_planning_refuses_it_by_name():
    with pytest.raises(ftroute.ParameterError, match="Wandering draws at random"):
        ftroute.assess(GRAPH, schemes=[Wandering])
    with pytest.raises(ftroute.ParameterError, match="Wandering draws at random"):
        ftroute.suggest(GRAPH, scheme=Wandering)


@pytest.mark.parametrize("kind", [Wandering, Global, Leaky, Learning, OneShot, *RARE])
def test_a_scenario_refuses_it_by_name(kind, tmp_path):
    (tmp_path / "ring.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    (tmp_path / "a.toml").write_text(
        'version = 1\ntopology = "ring.csv"\nduration = 1\n[[flow]]\nsource = "a"\ntarget = "c"\n'
        '[[event]]\nat = 0.5\nfail = ["b", "c"]'
    )
    with pytest.raises(ftroute.ParameterError, match=f"^{kind.name} (draws at|keeps state)"):
        ftroute.compare_scenario(ftroute.load_scenario(tmp_path / "a.toml"), [kind])


class OwnNames(DepthFirst):
    """It gives `rng` and `reset` meanings of its own, and always decides alike."""

    def __init__(self, graph):
        super().__init__(graph)
        self.rng = "range"

    def reset(self, graph):
        raise AssertionError

    def ports(self, node):
        assert self.rng == "range"
        return super().ports(node)


class Caching(DepthFirst):
    def __init__(self, graph):
        super().__init__(graph)
        self.reset()

    def reset(self):
        self.cache = {}

    def ports(self, node):
        return self.cache.setdefault(node, super().ports(node))


class Hashing(DepthFirst):
    """It seeds its own generator from what it is asked, and counts its calls."""

    def __init__(self, graph):
        super().__init__(graph)
        self.rng, self.calls = random.Random(), 0

    def ports(self, node):
        self.calls += 1
        self.rng.seed(node)
        return super().ports(node)


@pytest.mark.parametrize("kind", [OwnNames, Caching, Hashing])
def test_a_router_that_decides_alike_is_served_whatever_its_members(kind):
    graph = nx.wheel_graph(5)
    own, plain = (replace(ftroute.verify(x(graph), 1), parameters={}) for x in (kind, DepthFirst))
    assert own == plain
    own, plain = (ftroute.drill(x(graph), packets=30) for x in (kind, DepthFirst))
    assert (own.packets, own.notices) == (plain.packets, plain.notices)


def test_a_mixin_keeps_its_own_rng_and_reset():
    class Mixin:
        rng = "range"

        def reset(self, value):
            return value

    router = type("Mixed", (DepthFirst, Mixin), {})(GRAPH)
    assert (router.rng, router.reset(3)) == ("range", 3)


def test_no_analysis_sends_a_packet_from_a_node_to_itself():
    class Strict(DepthFirst):
        def originate(self, source, target):
            assert source != target
            return super().originate(source, target)

    router, demands = Strict(nx.cycle_graph(4)), {(0, 0): 1, (0, 2): 1}
    assert ftroute.verify(router, 1).pairs == 12
    assert ftroute.verify(router, 1, sources=[0], targets=[0]).pairs == 0
    for given in (demands, "uniform"):
        assert ftroute.impact(router, given, availability=0.99).calm.lost_pairs == 0
    for pairs in (demands, "all", "sampled"):
        assert ftroute.drill(router, 0, 24, pairs=pairs).summary()["delivered"] == 24


def test_route_follows_its_seed_and_says_that_it_drew(cli, tmp_path, monkeypatch):
    shuffled = (
        "class Shuffled(DepthFirst):\n    def ports(self, node):\n"
        "        ports = super().ports(node).items()\n"
        "        return dict(sorted(ports, key=lambda _: self.rng.random()))\n"
    )
    (tmp_path / "shuffling.py").write_text(SOURCE + shuffled)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    words = "route", "sndlib/polska", "Gdansk", "Lodz", "--scheme", "shuffling:Shuffled", "--json"
    first, again, other = (json.loads(cli(*words, "--seed", x).stdout) for x in (1, 1, 2))
    assert first == again != other
    assert "one walk of many" in first["notices"][-1]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("kind", [Wandering, Numpy, DepthFirst])
def test_every_pair_is_still_a_sample_if_the_router_draws(kind, jobs):
    drills = ftroute.compare(
        nx.circulant_graph(17, [1, 2, 4]), ["cover", kind], 0, pairs="all", jobs=jobs
    )
    cover, own = drills.values()
    for figures in (own.summary(), own.difference(cover), cover.difference(own)):
        low, high = figures["mean_stretch_ci"]
        assert (low == high) == (kind is DepthFirst)
