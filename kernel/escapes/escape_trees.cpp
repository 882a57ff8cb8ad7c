#include "escape_trees.hpp"

#include <tuple>

namespace ftroute {

Ints FragmentGraph::grow(int root, int avoided, std::vector<Arc> &back) const {
    // Of two ways as cheap, the one with fewer links wins.
    MinHeap<std::tuple<double, int, int, int, int>> heap;
    Ints reached;
    for (heap.push({0, 0, root, root, -1}); !heap.empty();) {
        auto [cost, hops, at, from, link] = heap.take();
        if (back[at].to >= 0) continue;
        back[at] = {from, link, cost};
        reached.push_back(at);
        for (const Arc &arc : arcs[at])
            if (back[arc.to].to < 0 && arc.to != avoided)
                heap.push({cost + arc.cost, hops + 1, arc.to, at, arc.link});
    }
    return reached;
}

FragmentGraphs::FragmentGraphs(const Forest &forest, const Links &links, const Costs &costs,
                               Ints candidates, int spare)
    : forest_(forest), links_(links), costs_(costs), upward_(forest.count()),
      sideways_(forest.count()) {
    Ints top(links.size());
    Reals cycle(links.size());
    for (int i : candidates) {
        top[i] = forest.meet(links.low[i], links.high[i]);
        cycle[i] = costs.rank(links, i) - 2 * costs.depth[top[i]];
        if (top[i] != links.low[i]) sideways_[top[i]].push_back(i);
    }
    stable_sort_by(candidates, [&](int link) { return cycle[link]; });
    DisjointSets full(forest.count());
    for (int i : candidates)
        forest.walk(links.low[i], links.high[i], full, [&](int child) {
            auto far = [&](int link) {
                return forest.is_ancestor(child, links.low[link]) ? links.high[link]
                                                                  : links.low[link];
            };
            auto same_end = [&](int link) { return far(link) == far(i); };
            Ints &chosen = upward_[child];
            if (forest.parent[child] == top[i] || any_of(chosen, same_end)) return;
            chosen.push_back(i);
            if (int(chosen.size()) > spare) full.join(child, forest.parent[child]);
        });
}

int FragmentGraphs::fragment_of(const FragmentGraph &graph, int other) const {
    if (!forest_.is_ancestor(graph.node, other)) return 0;
    const Ints &children = graph.children;
    return int(std::upper_bound(children.begin(), children.end(), other) - children.begin());
}

FragmentGraph FragmentGraphs::around(int node) const {
    FragmentGraph graph{node, {}, {}};
    for (int child = node + 1; child <= forest_.last(node); child += forest_.size[child])
        graph.children.push_back(child);
    graph.arcs.resize(graph.children.size() + 1);
    const Reals &depth = costs_.depth;
    auto add = [&](int link) {
        int ends[] = {links_.low[link], links_.high[link]}, fragments[2];
        double cost = costs_.weight[link];
        for (int side : {0, 1}) {
            int fragment = fragments[side] = fragment_of(graph, ends[side]);
            int gate = fragment ? graph.children[fragment - 1] : forest_.parent[node];
            cost += depth[ends[side]] + depth[gate] - 2 * depth[forest_.meet(ends[side], gate)];
        }
        for (int side : {0, 1})
            graph.arcs[fragments[side]].push_back({fragments[1 - side], link, std::max(0., cost)});
    };
    for (int link : sideways_[node]) add(link);
    for (int child : graph.children)
        for (int link : upward_[child]) add(link);
    return graph;
}

// A fragment with many links is near to most others, and one with many nodes holds most targets.
Ints by_merit(const Forest &forest, const FragmentGraph &graph, Ints fragments) {
    auto merit = [&](int i) {
        int rest = forest.count() - forest.size[graph.node];
        return std::pair(graph.arcs[i].size(), i ? forest.size[graph.children[i - 1]] : rest);
    };
    std::stable_sort(fragments.begin(), fragments.end(),
                     [&](int a, int b) { return merit(a) > merit(b); });
    return fragments;
}

EscapeTrees grow_escape_trees(const Forest &forest, const Links &links, const Costs &costs,
                              bool to_root, const Ints &hubs) {
    FragmentGraphs graphs(forest, links, costs, first_integers(links.size()), 0);
    EscapeTrees out{Ints(forest.count(), -1), Ints(forest.count(), -1), Ints(forest.count())};
    for (int node = 0; node < forest.count(); ++node) {
        if (forest.size[node] == 1) continue;
        FragmentGraph graph = graphs.around(node);
        std::vector<FragmentGraph::Arc> back(graph.count(), {-1, -1, 0});
        std::vector<Ints> below(graph.count());
        Ints keepers = by_merit(forest, graph, first_integers(graph.count())), order;
        bool is_hub = contains(hubs, node);
        if (to_root) keepers.insert(keepers.begin(), 0);
        for (int keeper : keepers) {
            if (back[keeper].to >= 0) continue;
            Ints reached = graph.grow(keeper, -1, back);
            if (is_hub) {
                // Those with nothing below them come first, and so make one run of ports.
                std::vector<bool> forks(reached.size() > 1 ? graph.count() : 0);
                for (size_t i = 1; i < reached.size(); ++i) forks[back[reached[i]].to] = true;
                sort_by(reached, [&](int x) { return std::pair(bool(forks[x]), x); });
            }
            for (int fragment : reached)
                if (fragment != keeper) below[back[fragment].to].push_back(fragment);
            size_t start = order.size();
            for (Ints pending{keeper}; !pending.empty();) {
                order.push_back(pending.back());
                pending.pop_back();
                pending.insert(pending.end(), below[order.back()].rbegin(),
                               below[order.back()].rend());
            }
            // The rest lies both before and after the children, so the order is turned to start
            // there.
            if (auto rest = std::find(order.begin() + start, order.end(), 0); rest != order.end())
                std::rotate(order.begin() + start, rest, order.end());
        }
        out.rest[node] = back[0].link;
        for (int place = 0; place < graph.count(); ++place)
            if (int fragment = order[place]) {
                int child = graph.children[fragment - 1];
                out.below[child] = back[fragment].link, out.rank[child] = place;
            }
    }
    return out;
}

}  // namespace ftroute
