"""From a user's arguments to ftroute's routing method. Bad ones are refused at once."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

import ftroute
from ftroute import Network, ParameterError
from ftroute._internal.networks import count_or_nodes, settings_of
from ftroute_controller._control.labels import LabelRouting
from ftroute_controller._limits import check_hold_down
from ftroute_controller._plan.fabric import fabric_of
from ftroute_controller._plan.wiring import Wiring

DEFAULT_HOLD_DOWN_SECONDS = 2.0


def label_routing(
    network: Network | None, reconverge: float | None, settings: Mapping[str, Any]
) -> LabelRouting:
    """The arguments are those of `run_controller`."""
    check_hold_down(reconverge)
    plan = None if network is None else Wiring(fabric_of(network).network)
    if plan and settings and reconverge is None:
        raise ParameterError(
            f"{next(iter(settings))} would be ignored: the network is built already"
        )
    if plan:
        settings = settings_of(plan.network) | dict(settings)
    elif reconverge is None:
        reconverge = DEFAULT_HOLD_DOWN_SECONDS
    trial: nx.Graph[Any] = nx.path_graph(2)
    if isinstance(landmarks := count_or_nodes("landmarks", settings.get("landmarks")), list):
        if not plan:
            raise ParameterError("without a network the switches have no names: count landmarks")
        settings, trial = {**settings, "landmarks": landmarks}, nx.empty_graph(plan.network.nodes)
    try:
        ftroute.build_network(trial, **settings)
    except TypeError as error:
        raise ParameterError(str(error)) from None
    return LabelRouting(plan, reconverge, settings)
