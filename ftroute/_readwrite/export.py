"""Write a topology as GraphML or node-link JSON, for other tools and for `load_topology`."""

from __future__ import annotations

import gzip
import io
import json
import math
import numbers
import os
import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import networkx as nx

from ftroute._errors import ParameterError, TopologyError
from ftroute._files import write_atomically
from ftroute._graph.two_way import FORWARD_FROM, undirected
from ftroute._notation.numbers import finite
from ftroute._readwrite.draft import Attributes
from ftroute._readwrite.formats.node_link import ALL_LEVELS, TRAFFIC_TABLES
from ftroute._traffic.matrix import traffic_to_store
from ftroute._wording import quoted

# Control characters, and the references that stand in for lone surrogates.
_NOT_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#5[0-9]{4};")


def save_topology(
    graph: nx.Graph[Any], path: str | os.PathLike[str], *, format: str | None = None
) -> None:
    """Write `graph` to a file, entirely or not at all.

    Parameters
    ----------
    graph
        A networkx graph or multigraph. Its nodes are written by name, and attributes that
        are not numbers or truth values as text.
    path
        Where to write. A name that ends in ".gz" is compressed.
    format
        "graphml" or "json". By default the extension of `path` says.

    Examples
    --------
    >>> import ftroute, networkx as nx, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ring.graphml")
    ...     ftroute.save_topology(nx.cycle_graph(5), path)
    ...     nx.read_graphml(path).number_of_edges()
    5
    """
    name, chosen = os.fsdecode(path).lower(), format_for(path, format)
    if not isinstance(graph, nx.Graph):
        raise TopologyError("a topology is a networkx graph or multigraph")
    graph = undirected(graph)
    if len(set(map(str, graph))) < len(graph):
        raise TopologyError("two nodes have the same name once written as text; rename one")
    data = WRITERS[chosen](graph).encode(errors="backslashreplace")
    write_atomically(path, gzip.compress(data, mtime=0) if name.endswith(".gz") else data)


def format_for(path: str | os.PathLike[str], format: str | None = None, advice: str = "") -> str:
    """The format to write. `advice` ends the error, and says how else a format can be named."""
    name = os.fsdecode(path).lower()
    chosen = format or PurePath(name.removesuffix(".gz")).suffix.removeprefix(".")
    if chosen not in WRITERS:
        raise ParameterError(
            f"cannot write {os.fsdecode(path)} as {quoted(chosen)}: end its name in .graphml or"
            f" .json{advice}"
        )
    return chosen


def _scalar(value: object) -> bool | int | float | str:
    if isinstance(value, bool):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, set | frozenset):
        value = sorted(map(str, value))
    return ";".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _scalars(attributes: Attributes, *reserved: str) -> Attributes:
    """Attributes as scalars. One whose name the format needs is kept as "original_NAME"."""
    return {
        f"original_{name}" if name in reserved else str(name): (
            str(value) if name == FORWARD_FROM else _scalar(value)
        )
        for name, value in attributes.items()
        if value is not None
    }


def _node(graph: nx.Graph[Any], node: object, *reserved: str) -> Attributes:
    attributes = dict(graph.nodes[node])
    position = attributes.pop("pos", None)
    # The label is what drawing tools show, and what names the node when the file is read again.
    members = {"label": str(node)} | _scalars(attributes, "label", *reserved)
    try:
        x, y = map(float, position)
    except (TypeError, ValueError):
        return members | _scalars({"pos": position})
    return members | ({"pos": (x, y)} if math.isfinite(x) and math.isfinite(y) else {})


def _about(graph: nx.Graph[Any]) -> Attributes:
    about: Attributes = {"name": str(graph.name), "geographic": bool(graph.graph.get("geographic"))}
    if graph.graph.get("demands"):
        about |= {"demands": _nested(graph.graph["demands"])} | traffic_to_store(graph.graph)
    if moments := about.get("demand_moments"):
        about["demand_moments"] = {name: x and _nested(x) for name, x in moments.items()}
    if unit := finite(graph.graph.get("capacity_unit")):
        about["capacity_unit"] = unit
    if unmodelled := graph.graph.get("unmodelled"):
        about["unmodelled"] = str(unmodelled)
    if any("level" in link for *_, link in graph.edges(data=True)):
        about[ALL_LEVELS] = True
    return about


def _nested(demands: Mapping[Any, Any]) -> dict[str, Attributes]:
    """The demands as {source: {target: volume}}."""
    table: dict[str, Attributes] = {}
    for pair, volume in demands.items():
        # TopoHub's own graphs have them nested already.
        source, row = (pair, volume) if isinstance(volume, dict) else (pair[0], {pair[1]: volume})
        targets = table.setdefault(str(source), {})
        targets.update((str(target), _scalar(each)) for target, each in row.items())
    return table


def _json(graph: nx.Graph[Any]) -> str:
    document = {
        "directed": False,
        "multigraph": True,
        "graph": _about(graph),
        "nodes": [{"id": str(node)} | _node(graph, node, "id") for node in graph],
        "edges": [
            {"source": str(u), "target": str(v)} | _scalars(attributes, "source", "target", "key")
            for u, v, attributes in graph.edges(data=True)
        ],
    }
    return json.dumps(document, ensure_ascii=False, indent=1) + "\n"


def _graphml(graph: nx.Graph[Any]) -> str:
    flat: nx.MultiGraph[str] = nx.MultiGraph()
    flat.graph.update(_about(graph))
    axes = ("longitude", "latitude") if flat.graph.pop("geographic") else ("x", "y")
    for name in TRAFFIC_TABLES:
        if name in flat.graph:
            flat.graph[name] = json.dumps(flat.graph[name])
    for node in graph:
        attributes = _node(graph, node)
        if isinstance(attributes.get("pos"), tuple):
            attributes.update(zip(axes, attributes.pop("pos"), strict=True))
        flat.add_nodes_from([(str(node), attributes)])
    # networkx writes a link's key as its ID, which GraphML wants unique in the whole file.
    for number, (u, v, attributes) in enumerate(graph.edges(data=True)):
        key = flat.add_edge(str(u), str(v), f"e{number}")
        flat.edges[str(u), str(v), key].update(_scalars(attributes))
    stream = io.BytesIO()
    nx.write_graphml_xml(flat, stream)
    text = stream.getvalue().decode()
    if match := _NOT_XML.search(text):
        raise TopologyError(f"GraphML cannot hold the character {match[0]!r}; write JSON instead")
    return text


WRITERS = {"graphml": _graphml, "json": _json}
