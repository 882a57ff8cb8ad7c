"""Lemma 3 and both nets, by brute force."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph
from ftroute._labels.hierarchies import loglog, netfind
from ftroute._trees.spanning import spanning_forest

NETS = pytest.mark.parametrize("net", [netfind, loglog], ids=["netfind", "loglog"])


def point_sets(count):
    rng, x = np.random.default_rng(count), np.arange(count)
    side = math.isqrt(count)
    shapes = {
        "uniform": rng.random(count),
        "diagonal": x,
        "cross": np.where(x % 2, x, count - x),
        "lattice": x % side * count + x // side,
        "bit-reversed": [int(f"{i:016b}"[::-1], 2) for i in x],
        "two staircases": (count // 2 - 1 - x) % count,
        "band": x + rng.normal(0, side, count),
    }
    return {name: np.argsort(np.argsort(y)).astype(np.int32) for name, y in shapes.items()}


def fullest_by_brute_force(y, in_net):
    """Try every range of x, and in it every run of heights between two points of the net."""
    by_height, fullest = np.argsort(y), 0
    sides = [-1, *np.flatnonzero(in_net), len(y)]
    for left, right in itertools.combinations(sides, 2):
        column = in_net[by_height[(by_height > left) & (by_height < right)]]
        gaps = np.diff(np.flatnonzero(np.concatenate(([True], column, [True]))))
        fullest = max(fullest, gaps.max() - 1)
    return fullest


@pytest.mark.parametrize("seed", range(6))
def test_a_cut_is_a_checkered_region(seed):
    graph = nx.gnm_random_graph(10, 24, seed=seed)
    nx.add_path(graph, random.Random(seed).sample(range(10), 10))
    tree = spanning_forest(IndexedGraph(graph))
    sizes, parent = tree.forest.sizes(), tree.parent
    points = list(itertools.combinations(range(10), 2))
    for inside in itertools.product([False, True], repeat=10):
        cut = [v for v in range(1, 10) if inside[v] != inside[parent[v]]]
        lines = [line for v in cut for line in (v, v + sizes[v])]
        cells = {(x, y): [sum(z >= line for line in lines) for z in (x, y)] for x, y in points}
        region = {point for point, cell in cells.items() if sum(cell) % 2}
        assert region == {(x, y) for x, y in points if inside[x] != inside[y]}
        assert len({tuple(cells[point]) for point in region}) <= len(cut) * (len(cut) + 1)


@NETS
@pytest.mark.parametrize("count", [1, 2, 60, 131, 500])
def test_no_heavy_rectangle_misses_the_net(net, count):
    for name, y in point_sets(count).items():
        in_net = net.find_net(y)
        fullest = fullest_by_brute_force(y, in_net)
        assert fullest <= net.most_missed(count), name
        assert fullest == _kernel.fullest_empty_rectangle(y, in_net.astype(np.int32), 10**9), name
        assert in_net.any() == (count > net.most_missed(count)), name


@NETS
def test_a_large_net_is_at_most_half_and_meets_its_bound(net):
    for name, y in point_sets(6000).items():
        in_net = net.find_net(y)
        assert in_net.sum() <= 3001, name
        fullest = _kernel.fullest_empty_rectangle(y, in_net.astype(np.int32), 10**9)
        assert fullest <= net.most_missed(6000), name


def test_the_loglog_bound_grows_as_log_log():
    assert [loglog.most_missed(2**bits) for bits in (8, 16, 32, 64)] == [56, 72, 80, 88]


@pytest.mark.parametrize("size", [2, 3])
def test_every_heavy_anchored_rectangle_holds_a_core(size):
    for y in point_sets(40).values():
        heights = y.tolist()
        cores = [set(core) for core in loglog.cores(heights, size)]
        assert len(cores) <= 2 * 40 / size
        assert {len(core) for core in cores} == {size}
        for width in range(41):
            column = sorted(heights[:width])
            for bottom in range(width - (4 * size - 4)):
                held = set(column[bottom : bottom + 4 * size - 3])
                assert any(core <= held for core in cores)
