"""The labs that OSPF cannot run."""

import pytest

import ftroute
import ftroute_controller
from ftroute_controller._frr.limits import check_fits_ospf
from ftroute_controller._lab.launch import blueprint_for


def test_what_ospf_cannot_run_is_refused(monkeypatch):
    topo = pytest.importorskip("mininet.topo").LinearTopo(2)
    topo.addLink("h1", "s2")
    network = ftroute.build_network(ftroute_controller.topo_graph(topo))
    with pytest.raises(ftroute.TopologyError, match="h1 has more"):
        check_fits_ospf(blueprint_for(network, topo, None))
    monkeypatch.setattr("pathlib.Path.read_text", lambda _: "7")
    with pytest.raises(ftroute.LimitError, match=r"need 8 entries .* holds 7"):
        check_fits_ospf(blueprint_for(network, None, None))
