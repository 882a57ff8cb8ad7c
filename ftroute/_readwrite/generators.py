"""Topologies from a short recipe, such as "fattree:8" or "grid:30x30"."""

import math
import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import networkx as nx

from ftroute._limits import MAX_LINKS, MAX_NODES, MAX_REGULAR_DEGREE, check_limit
from ftroute._readwrite.draft import Draft, Listing

_Nodes = Iterable[tuple[object, tuple[float, float]]]
_Links = Iterable[tuple[object, object]]
_Shape = tuple[_Nodes, _Links]


class _Generator(NamedTuple):
    """How to write a recipe, and what its numbers give: validity, size and the topology."""

    usage: str
    valid: Callable[..., bool]
    size: Callable[..., tuple[int, int]]
    build: Callable[..., _Shape]
    arguments: int = 1


def _circle(count: int) -> _Nodes:
    angles = (2 * math.pi * node / count for node in range(count))
    return enumerate((round(math.cos(angle), 9), round(math.sin(angle), 9)) for angle in angles)


def _path(count: int) -> _Shape:
    return ((node, (node, 0)) for node in range(count)), pairwise(range(count))


def _ring(count: int) -> _Shape:
    return _circle(count), pairwise([*range(count), 0])


def _wheel(spokes: int) -> _Shape:
    nodes, rim = _ring(spokes)
    return [("hub", (0, 0)), *nodes], [*(("hub", node) for node in range(spokes)), *rim]


def _grid(rows: int, columns: int, wrap: bool = False) -> _Shape:
    cells = list(product(range(rows), range(columns)))
    links = (
        (f"r{row}c{column}", f"r{down % rows}c{right % columns}")
        for row, column in cells
        for down, right in ((row, column + 1), (row + 1, column))
        if wrap or (down < rows and right < columns)
    )
    return ((f"r{row}c{column}", (column, -row)) for row, column in cells), links


def _hypercube(dimensions: int) -> _Shape:
    corners = product(range(2**dimensions), (1 << bit for bit in range(dimensions)))
    return _circle(2**dimensions), ((node, node | bit) for node, bit in corners if not node & bit)


def _fat_tree(ports: int) -> _Shape:
    """The switches of Al-Fares, Loukissas and Vahdat's fat tree (SIGCOMM 2008), without hosts."""
    half = ports // 2
    places = list(product(range(ports), range(half)))
    nodes = [(f"core{core}", (2 * core + 0.5, 2 * half)) for core in range(half * half)]
    for layer, height in (("agg", half), ("edge", 0)):
        nodes += [(f"{layer}{pod}_{i}", (pod * half + i, height)) for pod, i in places]
    links = (
        (f"agg{pod}_{i}", other)
        for (pod, i), j in product(places, range(half))
        for other in (f"core{i * half + j}", f"edge{pod}_{j}")
    )
    return nodes, links


def _regular(count: int, degree: int, seed: int) -> _Shape:
    # Random pairing seldom completes a dense graph, but its complement is sparse.
    dense = 2 * degree > count
    graph = nx.random_regular_graph(count - 1 - degree if dense else degree, count, seed=seed)
    links = (nx.complement(graph) if dense else graph).edges
    return _circle(count), sorted((min(link), max(link)) for link in links)


GENERATORS = {
    "fattree": _Generator(
        "fattree:PORTS, with PORTS even, such as fattree:8",
        lambda ports: ports >= 2 and ports % 2 == 0,
        lambda ports: (5 * ports**2 // 4, ports**3 // 2),
        _fat_tree,
    ),
    "grid": _Generator(
        "grid:ROWSxCOLUMNS, such as grid:30x30",
        lambda rows, columns: min(rows, columns) >= 1,
        lambda rows, columns: (rows * columns, 2 * rows * columns - rows - columns),
        _grid,
        arguments=2,
    ),
    "torus": _Generator(
        "torus:ROWSxCOLUMNS, with at least 3 of each, such as torus:8x8",
        lambda rows, columns: min(rows, columns) >= 3,
        lambda rows, columns: (rows * columns, 2 * rows * columns),
        partial(_grid, wrap=True),
        arguments=2,
    ),
    "ring": _Generator(
        "ring:NODES, with at least 3, such as ring:10", lambda n: n >= 3, lambda n: (n, n), _ring
    ),
    "path": _Generator("path:NODES, such as path:10", lambda n: n >= 1, lambda n: (n, n), _path),
    "wheel": _Generator(
        "wheel:SPOKES, with at least 3, such as wheel:20",
        lambda spokes: spokes >= 3,
        lambda spokes: (spokes + 1, 2 * spokes),
        _wheel,
    ),
    "hypercube": _Generator(
        "hypercube:DIMENSIONS, such as hypercube:4",
        lambda dimensions: dimensions >= 0,
        lambda dimensions: (2 ** min(dimensions, 64), dimensions * 2 ** min(dimensions, 64) // 2),
        _hypercube,
    ),
    "regular": _Generator(
        f"regular:NODESxDEGREE, with an even product and DEGREE below NODES and at most "
        f"{MAX_REGULAR_DEGREE}, such as regular:1000x6",
        lambda n, degree: degree < n and degree <= MAX_REGULAR_DEGREE and n * degree % 2 == 0,
        lambda n, degree: (n, n * degree // 2),
        _regular,
        arguments=2,
    ),
}


def is_recipe(source: str) -> bool:
    return source.partition(":")[0].lower() in GENERATORS


def is_random(source: str) -> bool:
    """Whether each seed gives another graph."""
    return source.lower().startswith("regular:")


def generate(recipe: str, seed: int) -> Draft:
    """Build the topology of `recipe`, having checked its size against the limits."""
    draft = Draft(recipe, format="generator")
    kind, _, arguments = recipe.lower().partition(":")
    generator = GENERATORS[kind]
    words = re.split("[x,]", arguments)
    numbers = [int(word) for word in words if re.fullmatch("[0-9]{1,100}", word.strip())]
    if not (len(words) == len(numbers) == generator.arguments and generator.valid(*numbers)):
        raise draft.error(0, f"write it as {generator.usage}")
    node_count, link_count = generator.size(*numbers)
    check_limit(recipe, node_count, MAX_NODES, "nodes")
    check_limit(recipe, link_count, MAX_LINKS, "links")

    if is_random(recipe):
        numbers.append(seed)
    nodes, links = generator.build(*numbers)
    draft.nodes = {str(node): {"pos": position} for node, position in nodes}
    draft.listings = [Listing(str(source), str(target), {}) for source, target in links]
    return draft
