"""The saved network (.ftr): the one place that writes and reads it.

docs/internals/formats.md has the layout. Nothing in it is compressed, so reading takes memory in
proportion to the file's size.
"""

from __future__ import annotations

import hashlib
import json
import os
import struct
import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from ftroute import _kernel
from ftroute._arguments import whole_number
from ftroute._errors import FileError, FormatError, FtrouteError, TopologyError
from ftroute._files import write_atomically
from ftroute._graph.indexed import IndexedGraph, Ints
from ftroute._limits import check_limit
from ftroute._network.catalogue import Catalogue
from ftroute._network.parts import Parts, label_limit
from ftroute._network.settings import Settings
from ftroute._network.values import from_json, to_json
from ftroute._switch.legacy.tables import read_table
from ftroute._traffic.matrix import restore_series, traffic_to_store
from ftroute._trees.landmarks import numbered_landmarks

MAGIC = b"\x89FTR\r\n\x1a\n"
VERSION = 4
_WITHOUT_NAMED_LANDMARKS = 3
"""The version of a file that needs nothing newer, so that earlier releases open it too."""
MAX_SAVED_BYTES = 16 * 2**30

# Magic, version, the body's length and its SHA-256.
_PREFIX = struct.Struct("!8sHQ32s")


def is_saved_network(path: str) -> bool:
    """Whether this names a saved network, damaged or not, rather than a topology."""
    if not os.path.isfile(path):
        return path.lower().endswith(".ftr")
    try:
        with open(path, "rb") as stream:
            return path.lower().endswith(".ftr") or stream.read(4) == MAGIC[:4]
    except OSError:
        return False


def write_parts(parts: Parts, path: str | os.PathLike[str]) -> None:
    graph, catalogue = parts.graph, parts.catalogue
    indexed = catalogue.graph
    left_out: dict[str, None] = {}

    def attributes(data: dict[Any, Any]) -> list[Any]:
        written = []
        for name, value in data.items():
            try:
                written.append([to_json(name), to_json(value)])
            except TypeError as error:
                left_out[f"{name!r} ({error})"] = None
        return written

    recipe = vars(parts.settings) | {"header_limit": parts.header_limit, "notices": parts.notices}
    recipe["landmarks"] = numbered_landmarks(indexed, parts.settings.landmarks)
    version = VERSION if isinstance(recipe["landmarks"], list) else _WITHOUT_NAMED_LANDMARKS
    ends = zip(indexed.u.tolist(), indexed.v.tolist(), indexed.links, strict=True)
    try:
        manifest = {
            "recipe": recipe,
            "graph": attributes(graph.graph | traffic_to_store(graph.graph)),
            "nodes": [[to_json(node), attributes(graph.nodes[node])] for node in indexed.nodes],
            "links": [[u, v, to_json(x[2]), attributes(graph.edges[x])] for u, v, x in ends],
        }
    except TypeError as error:
        raise TopologyError(
            f"a node or link key {error} cannot be saved; name them by strings, numbers or tuples"
        ) from None
    except KeyError:
        raise TopologyError("the network's graph was changed after it was built") from None
    if left_out:
        warnings.warn(f"attributes left out of {path}: {', '.join(left_out)}", stacklevel=3)
    trees = [np.concatenate(tree).astype("<i4").tobytes() for tree in catalogue.trees]
    strings = [json.dumps(manifest).encode(), *parts.tables, *catalogue.link_labels, *trees]
    write_atomically(path, seal(_kernel.pack_record(catalogue.shapes, strings), version))


def seal(body: bytes, version: int = VERSION) -> bytes:
    return _PREFIX.pack(MAGIC, version, len(body), hashlib.sha256(body).digest()) + body


def read_parts(path: str | os.PathLike[str]) -> Parts:
    name = os.fspath(path)
    try:
        shapes, strings = _kernel.unpack_record(_read_body(Path(path)), 0, name)
    except OSError as error:
        raise FileError(f"cannot read {name}: {error.strerror}") from error
    except MemoryError:
        raise FileError(f"cannot read {name}: there is not enough memory") from None
    try:
        return _assemble(shapes, strings)
    except (FtrouteError, ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as e:
        raise FormatError(f"{name} is damaged, though its checksum is right: {e}") from None


def _read_body(path: Path) -> bytes:
    with path.open("rb") as stream:
        prefix = stream.read(_PREFIX.size)
        if not prefix or not MAGIC.startswith(prefix[: len(MAGIC)]):
            reason = "is damaged at its start" if prefix[1:4] == MAGIC[1:4] else "is not one"
            raise FormatError(f"a saved network was expected, and {path} {reason}")
        if len(prefix) < _PREFIX.size:
            raise FormatError(f"{path} is cut off")
        _, version, length, checksum = _PREFIX.unpack(prefix)
        if not 1 <= version <= VERSION:
            raise FormatError(
                f"{path} is in format version {version}, and this ftroute reads up to version"
                f" {VERSION}: it is from a newer release, or damaged"
            )
        present = os.fstat(stream.fileno()).st_size - _PREFIX.size
        if present != length:
            fault = "is cut off" if present < length else "is damaged"
            raise FormatError(f"{path} {fault}: it has {present:,} bytes of data, not {length:,}")
        check_limit(str(path), length, MAX_SAVED_BYTES, "bytes")
        body = stream.read(length)
    if hashlib.sha256(body).digest() != checksum:
        raise FormatError(f"{path} is damaged: its checksum is wrong")
    return body


def _assemble(shapes: list[int], strings: list[bytes]) -> Parts:
    manifest = json.loads(strings[0])
    recipe = dict(manifest["recipe"])
    header_limit = whole_number("header_limit", recipe.pop("header_limit"))
    notices = tuple(recipe.pop("notices"))

    def attributes(written: list[Any]) -> dict[Any, Any]:
        return {from_json(name): from_json(value) for name, value in written}

    graph: nx.MultiGraph[Any] = nx.MultiGraph()
    graph.graph.update(attributes(manifest["graph"]))
    restore_series(graph.graph)
    graph.add_nodes_from((from_json(node), attributes(data)) for node, data in manifest["nodes"])
    names = list(graph)
    if isinstance(landmarks := recipe.get("landmarks"), list):
        recipe["landmarks"] = [names[whole_number("a landmark", node)] for node in landmarks]
    settings = Settings(**recipe)
    for u, v, key, data in manifest["links"]:
        key = graph.add_edge(names[u], names[v], from_json(key))
        graph.edges[names[u], names[v], key].update(attributes(data))
    indexed = IndexedGraph(graph, keep_order=True)

    nodes, links = len(indexed.nodes), len(indexed.keys)
    if len(strings) != 1 + nodes + links + len(shapes):
        raise FormatError("its parts do not add up")
    tables, labels = strings[1 : 1 + nodes], strings[1 + nodes : 1 + nodes + links]
    for packed, wires in zip(tables, indexed.wiring, strict=True):
        table = read_table(packed)
        if table.ports != len(wires) or table.label_limit > label_limit(settings.f):
            raise FormatError("a table does not fit the graph")
    trees = [_read_tree(packed, nodes, links) for packed in strings[1 + nodes + links :]]
    catalogue = Catalogue(indexed, read_table(tables[0]).build, labels, shapes, trees)
    return Parts(graph, settings, tables, catalogue, header_limit, notices)


def _read_tree(packed: bytes, nodes: int, links: int) -> tuple[Ints, Ints]:
    members, uplinks = np.frombuffer(packed, "<i4").astype(np.int32).reshape(2, -1)
    if members.min() < 0 or members.max() >= nodes or uplinks.min() < -1 or uplinks.max() >= links:
        raise FormatError("a tree does not fit the graph")
    return members, uplinks
