"""A built network from the inside, and the means to draw failures and judge packets on it."""

from typing import Any

from ftroute._arguments import count_or_nodes
from ftroute._drills.judge import flow_judge, rule
from ftroute._drills.log import PacketLog, record
from ftroute._drills.promise import Promise
from ftroute._failures.models import FailureModel, failure_model
from ftroute._graph.delays import link_delays
from ftroute._graph.indexed import IndexedGraph, Link, LinkName, Node
from ftroute._graph.selection import Finder
from ftroute._graph.two_way import capacities_of
from ftroute._network.naming import Namer
from ftroute._network.network import Network
from ftroute._network.router import engine_of
from ftroute._network.walk import stretch
from ftroute._notation.rates import read_rate
from ftroute._notation.times import read_seconds
from ftroute._rivals.lfa import LoopFreeAlternates
from ftroute._scenarios.model import Event, Flow, check_listable, check_scenario
from ftroute._scenarios.packets import Observation
from ftroute._scenarios.timeline import Timeline
from ftroute._traffic.matrix import as_matrix
from ftroute._traffic.pairs import Demands, volumes_of
from ftroute._traffic.sampling import draw_by_volume

__all__ = [
    "Demands",
    "Event",
    "FailureModel",
    "Finder",
    "Flow",
    "Link",
    "LinkName",
    "LoopFreeAlternates",
    "Namer",
    "Node",
    "Observation",
    "PacketLog",
    "Promise",
    "Timeline",
    "as_matrix",
    "capacities_of",
    "check_listable",
    "check_scenario",
    "count_or_nodes",
    "draw_by_volume",
    "failure_model",
    "flow_judge",
    "link_delays",
    "numbered",
    "read_rate",
    "read_seconds",
    "record",
    "rule",
    "settings_of",
    "stretch",
    "volumes_of",
]


def numbered(network: Network) -> IndexedGraph:
    """The network's graph, with its nodes and links numbered."""
    return engine_of(network).graph


def settings_of(network: Network) -> dict[str, Any]:
    """The keywords of `build_network` that gave this network."""
    return dict(engine_of(network).settings)
