"""One way in for every source of topologies: files, TopoHub and generators."""

from __future__ import annotations

import os
import re

import networkx as nx

from ftroute._errors import FileError, FtrouteError, ParameterError, TopologyError
from ftroute._readwrite.assembly.assemble import assemble, give_traffic
from ftroute._readwrite.draft import Dialect
from ftroute._readwrite.generators import GENERATORS, generate, is_recipe
from ftroute._readwrite.reading import read_draft, read_file, reading
from ftroute._readwrite.text.workbooks import TRAFFIC_SHEET
from ftroute._readwrite.topohub import close_topohub_names, is_topohub_name, read_topohub
from ftroute._readwrite.traffic.demands import read_demands
from ftroute._wording import quoted

_SHEET = "links|edges|cables|cabling"


def load_topology(
    source: str | os.PathLike[str],
    *,
    weight: str | None = None,
    seed: int = 0,
    format: str | None = None,
    encoding: str | None = None,
    directions: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    columns: str | None = None,
    header: bool | None = None,
    ports: str | None = None,
    sheet: str | None = None,
    hosts: str | None = None,
) -> nx.MultiGraph[str]:
    """Read a topology from a file, TopoHub or a generator.

    Parameters
    ----------
    source
        A file, a TopoHub name such as "sndlib/germany50", or a generator such as "fattree:8".
    weight
        What a link costs: an attribute's name, "hops", "coordinates", "great-circle",
        "inverse-capacity" or "1/ATTRIBUTE". By default, an attribute named like a weight or a
        length, or else "hops".
    seed
        The seed of a random generator.
    format
        The file's format, such as "graphml" or "edgelist". By default its content says.
    encoding
        The file's encoding, if it has no byte-order mark and is not UTF-8.
    directions
        "merge" makes A-B and B-A one link, and "keep" two. By default the format says.
    delimiter, decimal
        An edge list's separator (a character, "tab" or "space") and decimal mark ("point" or
        "comma").
    columns, header
        An edge list's columns in order, such as "id,source,target,weight", and whether its first
        row names them.
    ports
        "split" reads an edge list's end such as r1:eth0 as a node and its port, and "keep" as a
        name. By default the ends say, and a notice tells which it was.
    sheet
        The sheet of an .xlsx workbook. By default one called "Links" or the like, or else the
        first whose header names a link's ends.
    hosts
        The nodes that are hosts, with commas between them, or "none". By default the file says,
        or a notice tells what was guessed.

    Returns
    -------
    A multigraph whose nodes are names, with "pos" where it is known. Every link has a finite
    "weight" of zero or more, which is the mean of its two directions. A LAN is a node of "kind"
    "lan". `graph.graph` holds "name", "format", "weight_source", "geographic" (whether "pos" is
    longitude and latitude), "notices" (what was merged, dropped or filled in) and, if the source
    has a traffic matrix, "demands".

    Examples
    --------
    >>> import ftroute
    >>> graph = ftroute.load_topology("sndlib/germany50")
    >>> len(graph), graph.number_of_edges(), graph.graph["weight_source"]
    (50, 88, 'dist')
    """
    if not isinstance(source, str | os.PathLike):
        raise ParameterError(f"a topology's source is a name or a path, not {quoted(source)}")
    if directions not in (None, "merge", "keep"):
        raise ParameterError(f"--directions takes merge or keep, not {quoted(directions)}")
    if ports not in (None, "split", "keep"):
        raise ParameterError(f"--ports takes split or keep, not {quoted(ports)}")
    if not isinstance(sheet, str | None):
        raise ParameterError(f"sheet is a sheet's name, not {quoted(sheet)}")
    if not isinstance(hosts, str | None):
        raise ParameterError(f"hosts is names with commas between them, not {quoted(hosts)}")
    if not isinstance(weight, str | None):
        raise ParameterError(f"weight is an attribute's name or a rule, not {quoted(weight)}")
    name = os.fsdecode(source)
    sheets: tuple[str, ...] = ()
    with reading(name):
        if os.path.exists(name) and not os.path.isdir(name):
            dialect = Dialect(delimiter, decimal, columns, header, ports)
            text = read_file(name, encoding, sheet, _SHEET)
            draft, sheets = read_draft(text, format, dialect), text.other_sheets
        elif is_topohub_name(name):
            draft = read_topohub(name)
        elif is_recipe(name):
            draft = generate(name, seed)
        else:
            raise _not_found(name)
        graph = assemble(draft, weight, directions, hosts)
        if traffic := [each for each in sheets if re.fullmatch(TRAFFIC_SHEET, each)]:
            _add_own_traffic(graph, name, traffic[0])
        return graph


def _add_own_traffic(graph: nx.MultiGraph[str], workbook: str, sheet: str) -> None:
    """Add the workbook's traffic. A fault in it is only a notice, since many uses need none."""
    notices = graph.graph["notices"]
    try:
        text = read_file(workbook, None, sheet, usual="")
        give_traffic(graph, read_demands(text, graph, Dialect(), notices.append))
        notices.append(f"{workbook}: took the traffic from the sheet {quoted(sheet)}")
    except FtrouteError as error:
        graph.graph["demands_fault"] = f"the sheet {quoted(sheet)} cannot be read: {error}"
        notices.append(f"left out the traffic, since {graph.graph['demands_fault']}")


def _not_found(name: str) -> FtrouteError:
    if os.path.isdir(name):
        return FileError(f"cannot read {name}: it is a folder")
    if close := close_topohub_names(name):
        return TopologyError(f"{name}: no such file or topology; did you mean {', '.join(close)}?")
    if os.path.splitext(name)[1]:
        return FileError(f"cannot read {name}: no such file")
    return TopologyError(
        f"{name or 'an empty name'}: no such file, TopoHub name (such as sndlib/germany50) "
        f"or generator ({', '.join(GENERATORS)}; such as grid:30x30)"
    )
