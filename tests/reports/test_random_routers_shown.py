"""Pages about a router that draws at random, and about landmarks that were named."""

import networkx as nx
import pytest
from own_router import depth_first

import ftroute
from ftroute._explore.choice import read_choice
from ftroute._explore.explorer import Explorer
from ftroute._explore.scenario import scenario_text
from ftroute._network.router import engine_of

GRAPH, ENDS = nx.grid_2d_graph(2, 3), {"source": 0, "target": 5}


class Shuffled(depth_first()):
    name = "shuffled"

    def ports(self, node):
        return dict(sorted(super().ports(node).items(), key=lambda _: self.rng.random()))


def test_its_drill_has_a_report_whose_ranking_is_sampled(tmp_path):
    router = Shuffled(GRAPH)
    ftroute.write_report(ftroute.drill(router, 1, 20), tmp_path / "a.html", router)
    assert "matter most (sampled)" in (tmp_path / "a.html").read_text()


def test_the_map_refuses_it_by_name():
    explorer = Explorer(ftroute.build_network(GRAPH), None, None, [Shuffled(GRAPH)], "", {})
    for ask in (explorer.packet, explorer.load):
        with pytest.raises(ftroute.ParameterError, match="shuffled draws at random"):
            ask(ENDS | {"rival": "shuffled", "scheme": "shuffled"})


def test_the_maps_scenario_keeps_landmarks_that_are_tuples(tmp_path):
    network = ftroute.build_network(GRAPH, landmarks=[(1, 2)])
    network.save(tmp_path / "a.ftr")
    choice = read_choice(ENDS, engine_of(network).graph)
    (tmp_path / "a.toml").write_text(scenario_text(network, "a.ftr", {}, choice))
    assert ftroute.load_scenario(tmp_path / "a.toml").build().landmarks == [(1, 2)]
