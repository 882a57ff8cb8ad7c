"""Read a scenario file. docs/scenarios.md has the format."""

from __future__ import annotations

import math
import os
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError
from ftroute._graph.indexed import Link, Node
from ftroute._graph.selection import Finder
from ftroute._limits import check_limit
from ftroute._network.network import Network, load_network
from ftroute._network.router import engine_of
from ftroute._network.settings import SETTINGS, Settings
from ftroute._network.storage import is_saved_network
from ftroute._readwrite.load import load_topology
from ftroute._readwrite.text.decoding import Text, read_text
from ftroute._scenarios.document import Fields, parse
from ftroute._scenarios.model import OUTCOMES, Event, Expectation, Flow, Scenario, tick
from ftroute._wording import quoted

VERSION = 1
MAX_PACKETS = 1_000_000
MAX_EXPECTATIONS = 10_000
MAX_PACKETS_CHECKED = 20_000_000

_TOP = (
    *("version", "title", "topology", "duration"),
    *("reading", "network", "timing", "link", "flow", "event", "expect"),
)
_READING = (
    *("weight", "format", "encoding", "directions"),
    *("delimiter", "decimal", "columns", "ports", "sheet", "hosts"),
)
_FLOW = ("name", "source", "target", "start", "stop", "interval", "forbid", "forbid_nodes")
_ACTIONS = ("fail", "repair", "fail_node", "repair_node")
_COUNTS = ("min_delivered", "max_lost", "max_header_bytes")
_CONDITIONS = ("outcome", *_COUNTS, "max_outage", "max_stretch", "path", "via", "avoid")


def load_scenario(path: str | os.PathLike[str], *, encoding: str | None = None) -> Scenario:
    """Read a scenario and its topology, and check every name and time in it.

    Parameters
    ----------
    path
        A TOML file. A topology file that it names is looked for beside it.
    encoding
        The file's encoding, if it has no byte-order mark and is not UTF-8.

    Examples
    --------
    >>> import ftroute
    >>> scenario = ftroute.load_scenario("topologies/nordic-cuts.toml")
    >>> [event.action for event in scenario.events]
    ['fail', 'fail', 'repair', 'repair']
    """
    if not isinstance(path, str | os.PathLike):
        raise ParameterError(f"a scenario's path is text or a Path, not {quoted(path)}")
    return read_scenario(read_text(path, encoding))


def read_scenario(text: Text) -> Scenario:
    top = parse(text)
    if "version" not in top:
        raise top.error(f"not a scenario, which starts with version = {VERSION}")
    if (version := top.number("version")) != VERSION:
        advice = "; upgrade ftroute" if version > VERSION else ""
        raise top.error(f"version is {version}, and this release reads version {VERSION}{advice}")
    top.allow(_TOP)
    duration = top.time("duration")
    timing = top.table("timing")
    timing.allow(("delay", "delay_per_weight", "detection"))
    settings = _settings(top.table("network"))
    graph, saved = _topology(top, os.path.dirname(text.origin), settings.get("seed", 0))
    if saved:
        settings = {**engine_of(saved).settings, **settings}
    finder = Finder(graph)
    flows = _flows(top, finder, duration)
    return Scenario(
        top.text("title", "") or os.path.basename(text.origin),
        top.text("topology"),
        graph,
        settings,
        duration,
        timing.time("detection", 0.3),
        _delays(timing, top.tables("link"), finder),
        _events(top.tables("event"), finder, duration),
        tuple(flows.values()),
        _expectations(top.tables("expect"), finder, flows, duration),
        (*text.notices, *(() if saved else graph.graph.get("notices", ()))),
        saved,
    )


def _settings(fields: Fields) -> dict[str, Any]:
    fields.allow(tuple(SETTINGS))
    settings: dict[str, Any] = {
        key: fields.text(key).lower() if SETTINGS[key].registry else fields.number(key)
        for key in fields.values
    }
    with fields.blamed():
        Settings(**settings)
    return settings


def _topology(top: Fields, folder: str, seed: int) -> tuple[nx.MultiGraph[Any], Network | None]:
    name, fields = top.text("topology"), top.table("reading")
    fields.allow((*_READING, "header"))
    options: dict[str, Any] = {key: fields.text(key) for key in _READING if key in fields}
    if "header" in fields:
        options["header"] = fields.flag("header")
    beside = os.path.join(folder, name.replace("\\", "/"))
    source = beside if os.path.isfile(beside) else name
    with top.blamed():
        if not is_saved_network(source):
            return load_topology(source, seed=seed, **options), None
        if options:
            raise ParameterError(f"[reading] does not apply to {name}, which is built already")
        saved = load_network(source)
    return saved.graph, saved


def _node(fields: Fields, name: str, finder: Finder) -> Node:
    with fields.blamed():
        return finder.node(name)


def _link(fields: Fields, key: str, finder: Finder) -> Link:
    if len(words := fields.names(key)) not in (2, 3):
        advice = f"; for a node, use {key}_node" if key in _ACTIONS else ""
        raise fields.error(f'{key} must be a link: ["U", "V"] or ["U", "V", KEY]{advice}')
    with fields.blamed():
        return finder.link(words)


def _links(fields: Fields, key: str, finder: Finder) -> tuple[Link, ...]:
    """A list of links, or one link alone."""
    items = fields.get(key, (list,), 'a list of links, such as [["U", "V"]]', [])
    if items and not any(isinstance(item, list) for item in items):
        items = [items]
    return tuple(_link(Fields({key: item}, fields.where, {}), key, finder) for item in items)


def _delays(timing: Fields, overrides: list[Fields], finder: Finder) -> dict[Link, float]:
    rate = timing.time("delay_per_weight", 0.0)
    fixed = timing.time("delay", 0.0 if rate else 0.001)
    weights = zip(finder.indexed.links, finder.indexed.weights, strict=True)
    delays = {link: tick(fixed + rate * weight) for link, weight in weights}
    for fields in overrides:
        fields.allow(("ends", "delay"))
        delays[_link(fields, "ends", finder)] = fields.time("delay")
    return delays


def _window(fields: Fields, duration: float) -> tuple[float, float]:
    start, stop = fields.time("start", 0.0), fields.time("stop", duration)
    if not start < stop <= duration:
        raise fields.error(
            f"start ({start:g} s) must come before stop ({stop:g} s), within the duration"
            f" ({duration:g} s)"
        )
    return start, stop


def _flows(top: Fields, finder: Finder, duration: float) -> dict[str, Flow]:
    flows: dict[str, Flow] = {}
    for fields in top.tables("flow"):
        fields.allow(_FLOW)
        source, target = (_node(fields, fields.text(end), finder) for end in ("source", "target"))
        name = fields.text("name", f"{source} to {target}")
        interval = fields.time("interval", 0.01)
        if source == target:
            raise fields.error("the source and the target are the same node")
        if not interval:
            raise fields.error("interval must be above zero")
        if name in flows:
            raise fields.error(f"another flow is called {quoted(name)}; give each its own name")
        avoided = fields.names("forbid_nodes") if "forbid_nodes" in fields else []
        links = _links(fields, "forbid", finder)
        nodes = tuple(_node(fields, node, finder) for node in avoided)
        flows[name] = Flow(name, source, target, *_window(fields, duration), interval, links, nodes)
    if not flows:
        raise top.error("there is no [[flow]], so nothing would be sent")
    packets = sum(flow.count_before(math.inf) for flow in flows.values())
    check_limit(top.where, packets, MAX_PACKETS, "packets in a scenario")
    return flows


def _events(tables: list[Fields], finder: Finder, duration: float) -> tuple[Event, ...]:
    events = []
    down: dict[tuple[Link | None, Node], bool] = {}
    for fields in tables:
        fields.allow(("at", *_ACTIONS, "silent"))
    for fields in sorted(tables, key=lambda fields: fields.time("at")):
        keys, at = [key for key in _ACTIONS if key in fields], fields.time("at")
        if len(keys) != 1:
            raise fields.error(f"an event has exactly one of {', '.join(_ACTIONS)}")
        if at > duration:
            raise fields.error(f"at ({at:g} s) is after the duration ({duration:g} s)")
        action, _, of_node = keys[0].partition("_")
        link = None if of_node else _link(fields, keys[0], finder)
        node = _node(fields, fields.text(keys[0]), finder) if of_node else None
        if ((link, node) in down) == (action == "fail"):
            state = "down already" if action == "fail" else "not down"
            raise fields.error(f"the {of_node or 'link'} is {state} at {at:g} s")
        if action == "fail":
            silent = down[link, node] = fields.flag("silent")
        elif "silent" in fields:
            raise fields.error("silent goes with the failure, not with its repair")
        else:
            silent = down.pop((link, node))
        events.append(Event(at, action, link, node, silent))
    return tuple(events)


def _expectations(
    tables: list[Fields], finder: Finder, flows: dict[str, Flow], duration: float
) -> tuple[Expectation, ...]:
    expectations: list[Expectation] = []
    checked = 0
    for fields in tables:
        fields.allow(("flow", "start", "stop", *_CONDITIONS))
        start, stop = _window(fields, duration)
        chosen = list(flows.values())
        if "flow" in fields:
            if (name := fields.text("flow")) not in flows:
                known = ", ".join(map(quoted, list(flows)[:10]))
                raise fields.error(f"no flow is called {quoted(name)}; flows: {known}")
            chosen = [flows[name]]
        chosen = [flow for flow in chosen if flow.count_before(stop) > flow.count_before(start)]
        if not chosen:
            raise fields.error(f"no packet is sent from {start:g} s to {stop:g} s")
        values = {key: _value(fields, key, finder) for key in fields.values if key in _CONDITIONS}
        if not values:
            raise fields.error(f"nothing is expected; add one of {', '.join(_CONDITIONS)}")
        for flow in chosen:
            checked += len(values) * (flow.count_before(stop) - flow.count_before(start))
            expectations += [Expectation(flow, start, stop, *item) for item in values.items()]
        check_limit(fields.where, len(expectations), MAX_EXPECTATIONS, "expectations")
        check_limit(fields.where, checked, MAX_PACKETS_CHECKED, "packets checked")
    return tuple(expectations)


def _value(fields: Fields, key: str, finder: Finder) -> Any:
    if key == "outcome":
        if (outcome := fields.text(key).lower().replace("_", "-")) not in OUTCOMES:
            raise fields.error(f"outcome must be one of {', '.join(OUTCOMES)}")
        return outcome
    if key == "max_outage":
        return fields.time(key)
    if key in (*_COUNTS, "max_stretch"):
        return fields.number(key, whole=key in _COUNTS)
    if not (nodes := tuple(_node(fields, name, finder) for name in fields.names(key))):
        raise fields.error(f"{key} names no node")
    return nodes
