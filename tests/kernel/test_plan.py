"""Plans from routing labels, with hints scarce and syndromes short, so that decoding must work."""

import random

import networkx as nx
import numpy as np
import pytest
from oracles import cut_seeking, without

from ftroute import _kernel
from ftroute._graph.indexed import IndexedGraph
from ftroute._labels.labeling import NO_HINTS, Hints, LabelSettings, certificate, label_tree
from ftroute._trees.spanning import breadth_first_forest


class Labelled:
    def __init__(self, hints, payloads):
        self.graph = nx.MultiGraph(nx.random_regular_graph(4, 900, seed=4))
        self.indexed = IndexedGraph(self.graph)
        self.tree = tree = breadth_first_forest(self.indexed)
        settings, weight = LabelSettings(4, threshold=4), np.ones(len(tree.links))
        self.payloads = tuple(random.Random(i).randbytes(7) for i in range(len(weight)))
        self.labels = label_tree(
            tree,
            certificate(tree, weight, settings),
            settings,
            Hints(hints, tree.depth, weight) if hints else NO_HINTS,
            self.payloads if payloads else (),
            compact=True,
        )
        self.number = {node: i for i, node in enumerate(tree.nodes.tolist())}
        links = [*tree.uplink.tolist(), *tree.links.tolist()]
        self.label = dict(zip(links, self.labels.tree_links + self.labels.other_links, strict=True))

    def plans(self):
        """Check many plans, and yield each one's failed labels and recovery links."""
        rng, links = random.Random(0), self.indexed.links
        tree = nx.MultiGraph([links[i] for i in self.tree.uplink[1:]])
        trunk = [links[i] for i in self.tree.uplink[1:][self.tree.forest.sizes()[1:] > 8]]
        for trial in range(600):
            s, t, failed = cut_seeking(self.graph, rng.choice([2, 3, 3, 4]), rng)
            if trial % 2:
                # A node on the trunk loses tree links, all of whose labels hold syndromes.
                s = rng.choice(trunk)[0]
                failed = [x for x in trunk if s in x[:2]][: rng.randint(2, 4)]
                t = sum(failed[0][:2]) - s
            down = tuple(self.label[self.indexed.link_number(x)] for x in failed)
            plan = _kernel.plan(
                self.labels.shape, down, self.number[s], self.number[t], 0, b"", False
            )
            is_cut = not nx.has_path(without(self.graph, failed), s, t)
            assert plan.verdict == (_kernel.Verdict.CUT if is_cut else _kernel.Verdict.CONNECTED)
            used, at = [], s
            for crossing in plan.crossings:
                near, name = crossing.near, crossing.label
                (i,) = [i for i, x in enumerate(self.labels.other_links) if x.startswith(name)]
                u, v, key = links[self.tree.links[i]]
                assert without(self.graph, failed).has_edge(u, v, key)
                assert self.tree.nodes[near] in (u, v)
                assert nx.has_path(without(tree, failed), at, self.tree.nodes[near])
                at = u + v - self.tree.nodes[near]
                used.append((i, name))
            assert is_cut or nx.has_path(without(tree, failed), at, t)
            yield down, used

    def levels(self, label):
        _, _, sets = _kernel.read_sets(self.labels.shape, label)
        return [(len(words), unit) for unit, words in sets]


@pytest.mark.parametrize("hints", [1, 3])
def test_plans_from_labels_that_take_detours(hints):
    case = Labelled(hints, payloads=False)
    carried = [level for label in case.labels.other_links for level in case.levels(label)]
    assert any(unit for _, unit in carried), "some recovery link must carry a syndrome"
    assert any(len(used) > 1 for _, used in list(case.plans()))


def test_payloads_come_out_of_syndromes_whole():
    case, from_syndromes = Labelled(0, payloads=True), 0
    for down, used in case.plans():
        for i, label in used:
            assert _kernel.read_label(case.labels.shape, label).payload == case.payloads[i]
            level = case.labels.level[i]
            stored = [x[level] for x in map(case.levels, down) if len(x) > level]
            from_syndromes += all(unit or not count for count, unit in stored)
    assert from_syndromes > 10
