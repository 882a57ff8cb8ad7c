"""A program that brings its own graph pays for no file reader."""

import subprocess
import sys

PROGRAM = """
import sys, ftroute, networkx as nx
network = ftroute.build_network(nx.petersen_graph(), f=1)
assert network.route(0, 1, [(0, 1)]).outcome == "delivered"
assert ftroute.drill(network, 1, 20).summary()["delivered"] == 20
assert ftroute.verify(network, 1).wrong == 0
assert ftroute.impact(network, "uniform").worst_loss.lost_traffic == 0
print(*sys.modules)
"""


def test_routing_and_analysing_a_networkx_graph_import_no_file_reader():
    modules = subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).split()
    assert "ftroute._graph.indexed" in modules
    assert [name for name in modules if name.startswith("ftroute._readwrite")] == []
