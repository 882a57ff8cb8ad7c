"""Read a traffic matrix in any of its shapes, and find its nodes in a topology."""

from __future__ import annotations

import difflib
import os
import warnings
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import islice

import networkx as nx

from ftroute._errors import TopologyError, UnknownNodeError
from ftroute._graph.roles import is_host, is_lan
from ftroute._notation.spelling import likeness, tidy
from ftroute._readwrite.assembly.names import name_nodes
from ftroute._readwrite.assembly.traffic import matrix_of
from ftroute._readwrite.draft import Dialect, Draft
from ftroute._readwrite.reading import read_draft, read_file, reading
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.workbooks import TRAFFIC_SHEET
from ftroute._readwrite.traffic.flat import read_flat
from ftroute._readwrite.traffic.rows import links_as_demands
from ftroute._readwrite.traffic.shapes import (
    SHAPES,
    refuse_other_rows,
    refuse_other_square,
    traffic_format,
    wrong_shape,
)
from ftroute._readwrite.traffic.square import read_square
from ftroute._traffic.matrix import NodeT, TrafficMatrix
from ftroute._wording import examples, quoted


def load_demands(
    path: str | os.PathLike[str],
    graph: nx.Graph[NodeT],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    columns: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    moment: str | int | None = None,
    unit: str | float | None = None,
    on_notice: Callable[[str], None] = warnings.warn,
) -> dict[tuple[NodeT, NodeT], float]:
    """Read a traffic matrix for `graph`, as {(source, target): volume}.

    Under a heading such as "Mbps" the volumes stay in that unit, and `impact` knows it. Those that
    carry their own, such as 2G, are in bits a second.

    Parameters
    ----------
    path
        Rows of source, target and volume; a square table with the nodes' names along its top and
        left; a whole matrix on each line; REPETITA demands; or an SNDlib, pyNTM or exported file
        that holds demands.
    graph
        The topology whose nodes the file names.
    encoding, delimiter, decimal, columns, header, sheet
        As for `load_topology`.
    moment
        Which matrix of a series: its time as the file has it, or its number from 1. By default
        the result holds the one with the most traffic, and brings the others along for verdicts.
    unit
        What the volumes count in, such as "1M" for Mbit/s, or 1 if they are right as they stand.
    on_notice
        Called with each thing that was guessed, skipped or added up.

    Returns
    -------
    A dict from `(source, target)` to a volume, as `impact` and `drill` take it.

    Examples
    --------
    >>> import ftroute, networkx as nx, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "traffic.csv")
    ...     _ = path.write_text("source,target,volume\\na,b,2.5\\n")
    ...     ftroute.load_demands(path, nx.path_graph("abc"))
    {('a', 'b'): 2.5}
    """
    with reading(name := os.fsdecode(path)):
        dialect = Dialect(delimiter, decimal, columns, header)
        text = read_file(name, encoding, sheet, usual=TRAFFIC_SHEET)
        matrix = read_demands(text, graph, dialect, on_notice, moment)
        return matrix if unit is None else matrix.in_unit(unit, on_notice)


def read_demands(
    text: Text,
    graph: nx.Graph[NodeT],
    dialect: Dialect,
    on_notice: Callable[[str], None],
    moment: str | int | None = None,
) -> TrafficMatrix[NodeT]:
    """`load_demands` for a file that has been read as text."""
    nodes = {tidy(str(node)): node for node in graph}
    alike = Counter(map(likeness, nodes))
    loose = {likeness(name): node for name, node in nodes.items() if alike[likeness(name)] == 1}
    chosen = traffic_format(text)
    draft = None
    if chosen == "edgelist":
        routers = [name for name, node in nodes.items() if not is_lan(graph.nodes[node])]
        hosts = [name for name, node in nodes.items() if is_host(graph.nodes[node])]
        draft = read_square(text, dialect, alike) or read_flat(text, dialect, routers, hosts)
        if draft is None and not dialect.names_columns:
            refuse_other_square(text, dialect, alike)
    draft = draft or _read_listed(text, chosen, dialect, alike)
    if not draft.demands:
        raise wrong_shape(text, "holds no demands")

    names = name_nodes(draft)
    if chosen == "repetita" and not draft.nodes:
        nodes, loose = {str(index): node for index, node in enumerate(graph)}, {}
        if graph.graph.get("format") != "repetita":
            draft.notices.append("took the demands' node numbers as positions in the topology")
    found = {}
    for identifier, line in draft.demand_ends.items():
        name = names.get(identifier) or tidy(identifier)
        if name not in nodes and likeness(name) not in loose:
            close = difflib.get_close_matches(name[:100], list(islice(nodes, 20_000)))
            fault = f"{draft.where(line)}: the topology has no node {quoted(name)}"
            if close:
                fault += f"; did you mean {examples(close)}?"
            elif chosen == "edgelist" and alike.keys().isdisjoint(map(likeness, draft.demand_ends)):
                fault += f", nor any other of this file's; {SHAPES}"
            raise UnknownNodeError(fault)
        found[identifier] = nodes[name] if name in nodes else loose[likeness(name)]
    for notice in draft.notices:
        on_notice(notice)
    return matrix_of(draft, found, on_notice, moment)


def _read_listed(text: Text, format: str, dialect: Dialect, nodes: Collection[str]) -> Draft:
    """Read a file that lists its demands one by one, with the reader of a topology's format."""
    try:
        draft = read_draft(text, format, replace(dialect, is_traffic=True))
        if format in ("edgelist", "rocketfuel", "tuples"):
            links_as_demands(draft, text.sheet)
    except TopologyError:
        if format == "edgelist" and not dialect.names_columns:
            refuse_other_rows(text, dialect, nodes)
        raise
    return draft
