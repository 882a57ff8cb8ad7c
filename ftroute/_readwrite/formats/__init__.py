"""The file formats. A new one is a module with `matches` and `read`, and a line in `FORMATS`."""

from collections.abc import Callable
from typing import NamedTuple

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats import (
    adjacency_json,
    adjacency_list,
    brite,
    caida,
    containerlab,
    controller,
    counted,
    cytoscape,
    dot,
    edge_list,
    gexf,
    gml,
    graphml,
    inet,
    link_state,
    matrix,
    matrix_market,
    miniedit,
    ndnsim,
    node_link,
    p4,
    pajek,
    pyntm,
    repetita,
    rocketfuel,
    sndlib,
    sndlib_xml,
    tuples,
)
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.terminal import drop_telnet_zeros


class Format(NamedTuple):
    """How to read a format, how to know it by its content, and its usual extensions.

    A plain table has no mark to know it by. `recognition.lookalikes` tells those apart.
    """

    read: Callable[[Text, Draft], None]
    matches: Callable[[Text], bool] | None = None
    extensions: tuple[str, ...] = ()


# The first that matches is taken, so "json" follows the particular kinds of JSON.
FORMATS = {
    "graphml": Format(graphml.read, graphml.matches, (".graphml",)),
    "gexf": Format(gexf.read, gexf.matches, (".gexf",)),
    "gml": Format(gml.read, gml.matches, (".gml",)),
    "ospf": Format(link_state.OSPF.read, link_state.OSPF.matches),
    "isis": Format(link_state.ISIS.read, link_state.ISIS.matches),
    "miniedit": Format(miniedit.read, miniedit.matches),
    "p4": Format(p4.read, p4.matches),
    "controller": Format(controller.read, controller.matches),
    "cytoscape": Format(cytoscape.read, cytoscape.matches, (".cyjs",)),
    "adjacency-json": Format(adjacency_json.read, adjacency_json.matches),
    "json": Format(node_link.read, node_link.matches, (".json",)),
    "dot": Format(dot.read, dot.matches, (".dot", ".gv")),
    "containerlab": Format(containerlab.read, containerlab.matches),
    "sndlib": Format(sndlib.read, sndlib.matches),
    "sndlib-xml": Format(sndlib_xml.read, sndlib_xml.matches),
    "repetita": Format(repetita.read, repetita.matches),
    "rocketfuel": Format(rocketfuel.read, rocketfuel.matches, (".intra",)),
    "caida": Format(caida.read, caida.matches),
    "pajek": Format(pajek.read, pajek.matches),
    "mtx": Format(matrix_market.read, matrix_market.matches),
    "brite": Format(brite.read, brite.matches),
    "inet": Format(inet.read, inet.matches),
    "ndnsim": Format(ndnsim.read, ndnsim.matches),
    "pyntm": Format(pyntm.read, pyntm.matches),
    "tuples": Format(tuples.read, tuples.matches),
    "adjlist": Format(adjacency_list.read, adjacency_list.matches, (".adjlist",)),
    "matrix": Format(matrix.read),
    "counted": Format(counted.read),
    "edgelist": Format(edge_list.read, None, (".csv", ".tsv")),
}


def drop_stray_zeros(content: str) -> str:
    """A file's text without the zero bytes that some programs are known to write."""
    return brite.drop_zeros(drop_telnet_zeros(content)) if "\0" in content else content
