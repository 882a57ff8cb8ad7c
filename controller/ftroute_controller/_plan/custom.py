"""A lab from a user's own Mininet `Topo`."""

from __future__ import annotations

import copy
import itertools
import os
import re
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

from ftroute import FileError, Network, ParameterError, TopologyError
from ftroute._internal.networks import Link, read_seconds
from ftroute_controller._limits import (
    MAX_HOSTS,
    check_interface_name,
    check_network,
    check_node_count,
)
from ftroute_controller._plan.blueprint import Blueprint, PlannedHost
from ftroute_controller._plan.delays import Outlet, check_delay, delays_for, is_auto
from ftroute_controller._plan.rates import LinkRate, link_rates
from ftroute_controller._plan.wiring import Cable, End, Wiring, cable_between
from ftroute_controller._prerequisites import require_modules

_LAST_PORT = 0xFEFF


def load_topo(path: str | os.PathLike[str] | None, name: str | None = None) -> Any:
    """Make a Mininet `Topo`, as `mn --custom PATH --topo NAME` does. This runs the file.

    Parameters
    ----------
    path
        A Python file, or None for Mininet's own topologies alone.
    name
        A key of the file's `topos`, one of its `Topo` classes, or one of Mininet's own, with any
        arguments after commas. It may be left out if the file has only one.

    Returns
    -------
    The `Topo`, for `topo_graph`, `FtrouteNet` or `live_drill`.

    Examples
    --------
    >>> import ftroute_controller
    >>> ftroute_controller.load_topo(None, "tree,depth=2,fanout=2").switches()
    ['s1', 's2', 's3']
    """
    require_modules("mininet")
    from mininet import topo, topolib
    from mininet.util import splitArgs

    own = {} if path is None else _makers_in(os.fspath(path), topo.Topo)
    makers: dict[str, Callable[..., Any]] = {
        "minimal": topo.MinimalTopo,
        "single": topo.SingleSwitchTopo,
        "reversed": topo.SingleSwitchReversedTopo,
        "linear": topo.LinearTopo,
        "tree": topolib.TreeTopo,
        "torus": topolib.TorusTopo,
        **own,
    }
    if name is None and len(set(own.values())) == 1:
        name = next(iter(own))
    key, arguments, keywords = splitArgs(name or "")
    if key not in makers:
        fault = f"no topology is called {key!r}" if name else "--topo must name the topology"
        raise ParameterError(f"{fault}; choose from {', '.join(dict.fromkeys([*own, *makers]))}")
    made = _guarded(path, f"the topology {name}", lambda: makers[key](*arguments, **keywords))
    return _checked(made)


def _makers_in(path: str, base: type) -> dict[str, Callable[..., Any]]:
    if not os.path.isfile(path):
        raise FileError(f"cannot read {path}: there is no such file")
    # As for a script, the modules beside it can be imported.
    sys.path.append(os.path.dirname(os.path.abspath(path)))
    names = _guarded(path, path, lambda: runpy.run_path(path, run_name="mininet_custom"))
    if isinstance(names.get("topos"), dict):
        return dict(names["topos"])
    classes = {name: x for name, x in names.items() if isinstance(x, type) and issubclass(x, base)}
    return {name: x for name, x in classes.items() if x.__module__ == "mininet_custom"}


def _guarded(path: str | os.PathLike[str] | None, what: str, action: Callable[[], Any]) -> Any:
    try:
        return action()
    except (Exception, SystemExit) as error:
        lines = [
            x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == str(path)
        ]
        where = f" at line {lines[-1]}" if lines else ""
        raise TopologyError(f"{what} raised {type(error).__name__}{where}: {error}") from error


def _checked(topo: Any) -> Any:
    from mininet.topo import Topo

    if not isinstance(topo, Topo):
        raise ParameterError(f"expected a Mininet Topo, not {type(topo).__name__}")
    if not topo.switches():
        raise TopologyError("the Topo has no switch")
    check_node_count(len(topo.switches()))
    check_node_count(len(topo.hosts()), "hosts", MAX_HOSTS)
    for name in topo.nodes():
        if not isinstance(name, str) or not re.fullmatch(r"[\w.-]+", name, re.ASCII):
            raise TopologyError(f"Mininet cannot name an interface after the node {name!r}")
    for name in topo.switches():
        check_interface_name(name, 0, name)
    taken = set()
    for *_, info in topo.links(withInfo=True):
        for side in "12":
            end = info[f"node{side}"], info[f"port{side}"]
            least = int(topo.isSwitch(end[0]))
            if end in taken or not (isinstance(end[1], int) and least <= end[1] <= _LAST_PORT):
                fault = "has two links" if end in taken else f"is not from {least} to {_LAST_PORT}"
                raise TopologyError(f"port {end[1]} of {end[0]} {fault}")
            check_interface_name(*end, info.get(f"intfName{side}"))
            taken.add(end)
    return topo


def topo_graph(topo: Any) -> nx.MultiGraph[str]:
    """Make a graph of a Mininet `Topo`, for `ftroute.build_network`.

    A link costs 1, unless the `Topo` gives it a `weight`.

    Returns
    -------
    A multigraph of its switches and the links between them, without its hosts.

    Examples
    --------
    >>> import ftroute_controller
    >>> list(ftroute_controller.topo_graph(ftroute_controller.load_topo(None, "linear,3")).edges)
    [('s1', 's2', 0), ('s2', 's3', 0)]
    """
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from(_checked(topo).switches())
    for (u, v, key), info in _trunks(topo):
        graph.add_edge(u, v, key, weight=info.get("weight", 1))
    return graph


def _trunks(topo: Any) -> Iterator[tuple[tuple[str, str, int], dict[str, Any]]]:
    keys: dict[frozenset[str], Iterator[int]] = {}
    for u, v, info in topo.links(withInfo=True):
        if u != v and topo.isSwitch(u) and topo.isSwitch(v):
            yield (u, v, next(keys.setdefault(frozenset((u, v)), itertools.count()))), info


def blueprint_of_topo(
    network: Network, topo: Any, link_rate: LinkRate = None, delay: str | None = None
) -> Blueprint:
    """`network` must be built on `topo_graph(topo)`. By default its rates and delays stand."""
    check_network(network)
    if _shape(topo_graph(topo)) != _shape(network.graph):
        raise ParameterError("the network must be one built on topo_graph(topo)")
    numbers = _datapath_ids(topo)
    cables: dict[Link, Cable] = {}
    for (u, v, key), info in _trunks(topo):
        ends = End(numbers[u], info["port1"]), End(numbers[v], info["port2"])
        cables[u, v, key] = cable_between(*ends)
    hosts, notices = [], []
    if not topo.hosts():
        topo = _with_hosts(topo)
        notices.append("the Topo has no hosts, so each switch is given one")
    for host in topo.hosts():
        # Mininet gives a host's address to its lowest port.
        _, (switch, port) = min(topo.ports.get(host, {}).items(), default=(0, (None, 0)))
        if switch in numbers:
            hosts.append(PlannedHost(host, host, End(numbers[switch], port)))
    unshaped: dict[Cable | int, dict[str, object]] = {cable: {} for cable in cables.values()}
    rates, _ = link_rates(unshaped, link_rate)
    names = {number: name for name, number in numbers.items()}
    wiring = Wiring(network, dict(numbers.items()), cables)
    delays = _delays_in(topo, is_overruled=delay is not None and not is_auto(delay))
    if not is_auto(delay):
        seconds, _ = delays_for(network, delay)
        for link in cables.keys() & seconds.keys():
            delays |= {(names[end.switch], end.port): seconds[link] for end in cables[link]}
    elif not delays:
        raise ParameterError('no link of the Topo has a steady delay; give a time, such as "1ms"')
    delays = {outlet: each for outlet, each in delays.items() if each}
    return Blueprint(wiring, names, dict(enumerate(hosts, 1)), rates, tuple(notices), topo, delays)


def _delays_in(topo: Any, is_overruled: bool) -> dict[Outlet, float]:
    """The links' `delay` options, but for those with `jitter`, which Mininet must apply."""
    delays = {}
    for u, v, info in topo.links(withInfo=True):
        link = f"the link from {u} to {v}"
        for side in "12":
            options = (info.get(f"params{side}") or {}) | info
            if options.get("jitter") and is_overruled:
                raise ParameterError(f"{link} has `jitter`, so it must keep the Topo's own delay")
            if options.get("delay") and not options.get("jitter"):
                outlet = info[f"node{side}"], info[f"port{side}"]
                delays[outlet] = _seconds_in(options["delay"], link)
    return delays


def _seconds_in(delay: object, link: str) -> float:
    """As for tc, a number with no unit counts microseconds, and "sec" may stand for "s"."""
    text = re.sub("secs?$", "s", str(delay).strip())
    try:
        seconds = read_seconds(text + "us" * text[-1:].isdigit(), 'a time such as "5ms"')
    except ValueError as error:
        raise TopologyError(f"the delay {delay!r} of {link} {error}") from None
    check_delay(seconds, link)
    return seconds


def _with_hosts(bare: Any) -> Any:
    topo = copy.deepcopy(bare)
    names = (name for i in itertools.count(1) if (name := f"h{i}") not in bare.nodes())
    for switch, host in zip(bare.switches(), names, strict=False):
        port = max(topo.ports.get(switch, ()), default=0) + 1
        topo.addLink(topo.addHost(host), switch, port2=port)
    return topo


def _shape(graph: nx.MultiGraph[Any]) -> tuple[set[Any], set[Any]]:
    return set(graph), {(frozenset((u, v)), key) for u, v, key in graph.edges(keys=True)}


def _datapath_ids(topo: Any) -> dict[str, int]:
    """Each switch's `dpid`, or else the number in its name as in Mininet, or else a free number."""
    numbers: dict[str, int] = {}
    given = {name: topo.nodeInfo(name).get("dpid") for name in topo.switches()}
    for name in sorted(given, key=lambda name: not given[name]):
        if given[name]:
            text = str(given[name]).replace(":", "")
            if not re.fullmatch("[0-9a-fA-F]{1,16}", text):
                raise TopologyError(f"the dpid of {name} must be up to 16 hex digits, not {text!r}")
            number = int(text, 16)
        else:
            number = int(next(iter(re.findall(r"\d{1,15}", name)), 0))
        if number and number not in numbers.values():
            numbers[name] = number
    free = (number for number in itertools.count(1) if number not in numbers.values())
    for name in given:
        numbers[name] = numbers.get(name) or next(free)
    return numbers
