"""Read a scenario file. docs/scenarios.md has the format."""

from __future__ import annotations

import os
from collections.abc import Mapping
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from ftroute._arguments import count_or_nodes, look_up, whole_number
from ftroute._errors import ParameterError
from ftroute._graph.delays import link_delays
from ftroute._graph.indexed import Link, Node
from ftroute._graph.selection import Finder
from ftroute._limits import check_limit
from ftroute._network.network import Network, load_network
from ftroute._network.router import engine_of
from ftroute._network.settings import SETTINGS, Settings
from ftroute._network.storage import is_saved_network
from ftroute._readwrite.load import load_topology
from ftroute._readwrite.text.decoding import Text, read_text
from ftroute._readwrite.traffic.demands import load_demands
from ftroute._rivals import ROUTERS
from ftroute._scenarios.document import Fields, parse
from ftroute._scenarios.drawing import (
    MAX_FLOWS,
    draw_failures,
    failure_drawer,
    flows_like,
    merged,
    shares_of,
)
from ftroute._scenarios.model import OUTCOMES, TIMERS, Event, Expectation, Flow, Scenario, tick
from ftroute._traffic.pairs import Demands
from ftroute._wording import quoted

VERSION = 1
MAX_EXPECTATIONS = 10_000
MAX_EVENTS = 1_000_000

_TOP = (
    *("version", "title", "topology", "duration", "seed"),
    *("reading", "network", "timing", "link", "flow", "event", "failures", "expect"),
)
_READING = (
    *("weight", "format", "encoding", "directions"),
    *("delimiter", "decimal", "columns", "ports", "sheet", "hosts"),
)
_ENDS, _MANY = ("source", "target"), ("pairs", "demands")
_FLOW = ("name", *_ENDS, *_MANY, "start", "stop", "interval", "forbid", "forbid_nodes")
_ACTIONS = ("fail", "repair", "fail_node", "repair_node")
_COUNTS = ("min_delivered", "max_lost", "max_header_bytes")
_CONDITIONS = ("outcome", *_COUNTS, "max_outage", "max_stretch", "path", "via", "avoid")


def load_scenario(
    path: str | os.PathLike[str], *, encoding: str | None = None, seed: int | None = None
) -> Scenario:
    """Read a scenario and its topology, and check every name and time in it.

    Parameters
    ----------
    path
        A TOML file. A topology file that it names is looked for beside it.
    encoding
        The file's encoding, if it has no byte-order mark and is not UTF-8.
    seed
        What draws its random pairs and failures, in place of the file's own.

    Returns
    -------
    The `Scenario`, for `run_scenario` or `compare_scenario` to play.

    Examples
    --------
    >>> import ftroute
    >>> scenario = ftroute.load_scenario("topologies/nordic-cuts.toml")
    >>> [event.action for event in scenario.events]
    ['fail', 'fail', 'repair', 'repair']
    """
    if not isinstance(path, str | os.PathLike):
        raise ParameterError(f"a scenario's path is text or a Path, not {quoted(path)}")
    return read_scenario(read_text(path, encoding), seed)


def read_scenario(text: Text, seed: int | None = None) -> Scenario:
    top = parse(text)
    if "version" not in top:
        raise top.error(f"not a scenario, which starts with version = {VERSION}")
    if (version := top.number("version")) != VERSION:
        advice = "; upgrade ftroute" if version > VERSION else ""
        raise top.error(f"version is {version}, and this release reads version {VERSION}{advice}")
    top.allow(_TOP)
    duration = top.time("duration")
    timing = top.table("timing")
    timing.allow(("delay", "delay_unit", "delay_per_weight", *TIMERS))
    timers = {name: timing.time(name, default) for name, default in TIMERS.items()}
    settings, folder = _settings(top.table("network")), os.path.dirname(text.origin)
    graph, saved = _topology(top, folder, settings.get("seed", 0))
    finder = Finder(graph)
    if isinstance(names := settings.get("landmarks"), list):
        with top.table("network").blamed():
            settings["landmarks"] = count_or_nodes("landmarks", map(finder.node, names))
    if saved:
        settings = {**engine_of(saved).settings, **settings}
    own_seed = top.number("seed") if "seed" in top else 0
    notices = [*text.notices, *(() if saved else graph.graph.get("notices", ()))]
    seed = own_seed if seed is None else whole_number("seed", seed)
    context = _Context(graph, finder, folder, duration, seed, notices)
    flows = _flows(top, context)
    delays = _delays(timing, top.tables("link"), context)
    events, drawn = _drawn(top, context, _events(top.tables("event"), context.finder, duration))
    return Scenario(
        title=top.text("title", "") or os.path.basename(text.origin),
        topology=top.text("topology"),
        graph=graph,
        settings=settings,
        duration=duration,
        detection=timers["detection"],
        delays=delays,
        gives_delays=any(x in timing for x in ("delay", "delay_per_weight")) or "link" in top,
        events=events,
        flows=tuple(flows.values()),
        expectations=_expectations(top.tables("expect"), context.finder, flows, duration),
        notices=tuple(notices),
        saved=saved,
        flooding=timers["flooding"],
        spf=timers["spf"],
        seed=seed,
        drawn=drawn,
    )


class _Context(NamedTuple):
    """What a table is read against."""

    graph: nx.MultiGraph[Any]
    finder: Finder
    folder: str
    duration: float
    seed: int
    notices: list[str]

    def rng(self, key: str, number: int) -> Random:
        """Each table draws by itself, so that a change to one leaves the others as they were."""
        return Random(f"{self.seed} {key} {number}")


def _settings(fields: Fields) -> dict[str, Any]:
    fields.allow(tuple(SETTINGS))
    settings: dict[str, Any] = {}
    for key, value in fields.values.items():
        if SETTINGS[key].registry:
            settings[key] = fields.text(key).lower()
        elif SETTINGS[key].takes_nodes and isinstance(value, list):
            settings[key] = fields.names(key)
        else:
            settings[key] = fields.number(key)
    if ":" in (scheme := settings.get("scheme", "cover")):
        raise fields.error("a file runs no code, so give a scheme of your own with --scheme")
    with fields.blamed():
        look_up("scheme", scheme, ROUTERS)
        Settings(**{key: value for key, value in settings.items() if key != "scheme"})
    return settings


def _beside(folder: str, name: str) -> str:
    beside = os.path.join(folder, name.replace("\\", "/"))
    return beside if os.path.isfile(beside) else name


def _topology(top: Fields, folder: str, seed: int) -> tuple[nx.MultiGraph[Any], Network | None]:
    name, fields = top.text("topology"), top.table("reading")
    fields.allow((*_READING, "header"))
    options: dict[str, Any] = {key: fields.text(key) for key in _READING if key in fields}
    if "header" in fields:
        options["header"] = fields.flag("header")
    source = _beside(folder, name)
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


def _delays(timing: Fields, overrides: list[Fields], context: _Context) -> dict[Link, float]:
    finder, graph = context.finder, context.finder.indexed
    rate = timing.time("delay_per_weight", 0.0)
    if isinstance(word := timing.values.get("delay"), str) and word.strip()[:1].isalpha():
        if word.strip().lower() != "auto":
            raise timing.error(f'delay must be a time or "auto", not {quoted(word)}')
        unit = timing.time("delay_unit") if "delay_unit" in timing else None
        with timing.blamed():
            own, notices = link_delays(graph, context.graph, unit)
        context.notices.extend(notices)
    elif "delay_unit" in timing:
        raise timing.error('delay_unit goes with delay = "auto"')
    else:
        own = [timing.time("delay", 0.0 if rate else 0.001)] * len(graph.links)
    parts = zip(graph.links, own, graph.weights, strict=True)
    delays = {link: tick(fixed + rate * weight) for link, fixed, weight in parts}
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


def _flows(top: Fields, context: _Context) -> dict[str, Flow]:
    flows: dict[str, Flow] = {}
    for number, fields in enumerate(top.tables("flow")):
        for flow in _flows_of(fields, context, context.rng("flow", number)):
            if flows.setdefault(flow.name, flow) is not flow:
                name = quoted(flow.name)
                raise fields.error(f"another flow is called {name}; give each its own name")
        check_limit(fields.where, len(flows), MAX_FLOWS, "flows")
    if not flows:
        cause = (
            "no pair has time to send a packet" if top.tables("flow") else "there is no [[flow]]"
        )
        raise top.error(f"{cause}, so nothing would be sent")
    return flows


def _flows_of(fields: Fields, context: _Context, rng: Random) -> list[Flow]:
    fields.allow(_FLOW)
    finder, graph = context.finder, context.finder.indexed
    if not (interval := fields.time("interval", 0.01)):
        raise fields.error("interval must be above zero")
    avoided = fields.names("forbid_nodes") if "forbid_nodes" in fields else []
    links = _links(fields, "forbid", finder)
    nodes = tuple(_node(fields, node, finder) for node in avoided)
    rest = *_window(fields, context.duration), interval, links, nodes
    if not any(key in fields for key in _MANY):
        source, target = (_node(fields, fields.text(end), finder) for end in _ENDS)
        if source == target:
            raise fields.error("the source and the target are the same node")
        return [Flow(fields.text("name", f"{source} to {target}"), source, target, *rest)]
    if any(key in fields for key in _ENDS):
        raise fields.error("a flow has a source and a target, or else pairs or demands, not both")
    pairs, model = _pairs(fields, context), Flow("", None, None, *rest, fields.text("name", ""))
    with fields.blamed():
        flows, notices = flows_like(model, shares_of(pairs, graph, nodes, rng), graph, rng)
    context.notices.extend(notices)
    return flows


def _pairs(fields: Fields, context: _Context) -> int | Demands | None:
    """A number of random pairs, a traffic matrix, or None for all pairs."""
    what = 'a number, "all" or "demands"'
    word = str(fields.get("pairs", (str, int), what, "demands")).strip().lower()
    if "demands" in fields:
        if word != "demands":
            raise fields.error("demands chooses the pairs, so leave pairs out")
        path = _beside(context.folder, fields.text("demands"))
        with fields.blamed():
            return load_demands(path, context.graph, on_notice=context.notices.append)
    if word != "demands":
        return None if word == "all" else int(fields.get("pairs", (int,), what))
    if not isinstance(own := context.graph.graph.get("demands"), Mapping):
        raise fields.error('the topology has no traffic matrix; name one with demands = "FILE"')
    return own


def _drawn(
    top: Fields, context: _Context, given: tuple[Event, ...]
) -> tuple[tuple[Event, ...], tuple[float, ...]]:
    """The `given` events among the random ones, and the time of each random failure."""
    events = list(given)
    times: list[float] = []
    for number, fields in enumerate(top.tables("failures")):
        fields.allow(("model", "mtbf", "mttr", "silent", "start", "stop"))
        mtbf, mttr, silent = fields.time("mtbf"), fields.time("mttr"), fields.flag("silent")
        if not mtbf or not mttr:
            raise fields.error("mtbf and mttr must be above zero")
        name, colon, value = fields.text("model", "uniform").partition(":")
        window, rng = _window(fields, context.duration), context.rng("failures", number)
        with fields.blamed():
            draw = failure_drawer(
                name.lower() + colon + value, context.finder.indexed, context.graph
            )
            found = list(draw_failures(draw, window, mtbf=mtbf, mttr=mttr, silent=silent, rng=rng))
        times += (time for time, _ in found)
        events += (event for _, some in found for event in some)
        check_limit(fields.where, len(events), MAX_EVENTS, "events")
        if not found:
            context.notices.append(f"{fields.where}: no failure was drawn in so short a time")
    return merged(events, context.duration), tuple(sorted(set(times)))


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
    for fields in tables:
        fields.allow(("flow", "start", "stop", *_CONDITIONS))
        start, stop = _window(fields, duration)
        chosen = list(flows.values())
        if "flow" in fields:
            name = fields.text("flow")
            if not (chosen := [x for x in chosen if name in (x.name, x.group or None)]):
                known = ", ".join(map(quoted, list(flows)[:10]))
                raise fields.error(f"no flow is called {quoted(name)}; flows: {known}")
        chosen = [flow for flow in chosen if flow.count_before(stop) > flow.count_before(start)]
        if not chosen:
            raise fields.error(f"no packet is sent from {start:g} s to {stop:g} s")
        values = {key: _value(fields, key, finder) for key in fields.values if key in _CONDITIONS}
        if not values:
            raise fields.error(f"nothing is expected; add one of {', '.join(_CONDITIONS)}")
        for flow in chosen:
            expectations += [Expectation(flow, start, stop, *item) for item in values.items()]
        most = max(MAX_EXPECTATIONS, len(_CONDITIONS) * len(flows))
        check_limit(fields.where, len(expectations), most, "expectations")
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
