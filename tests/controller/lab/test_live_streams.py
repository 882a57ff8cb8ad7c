"""Streams whose process does not last."""

import networkx as nx
import pytest

import ftroute
from ftroute_controller import LabError
from ftroute_controller._lab.streams import Stream

pytestmark = pytest.mark.live


def test_a_flow_whose_process_has_ended_says_so(in_lab):
    @in_lab(ftroute.build_network(nx.path_graph(2)))
    def _(lab):
        stream = Stream(lab, "udp", {(1, 2): 0.1})
        stream._process.kill()
        stream._process.join()
        with pytest.raises(LabError, match="a flow's process has ended"):
            stream.finish()
