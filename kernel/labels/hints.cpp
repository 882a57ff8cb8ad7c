#include "hints.hpp"

#include "label.hpp"

namespace ftroute {

namespace {

// Drop a label's last hint, unless the link that a packet would take in its place is far dearer.
void drop_idle_hints(const Forest &forest, const Links &links, const Ints &candidates,
                     const Costs &costs, const HintRules &rules,
                     std::vector<std::vector<RankedLink>> &hints) {
    Reals ranks(forest.count());
    Ints crossing(forest.count());
    for (int i : candidates) {
        int a = links.low[i], b = links.high[i];
        for (auto [v, times] : {std::pair{a, 1}, {b, 1}, {forest.meet(a, b), -2}}) {
            ranks[v] += times * costs.rank(links, i);
            crossing[v] += times;
        }
    }
    for (int v = forest.count(); v--;) {
        if (int up = forest.parent[v]; up >= 0) ranks[up] += ranks[v], crossing[up] += crossing[v];
        if (int(hints[v].size()) < rules.count) continue;
        double last = hints[v].back().excess, usual = ranks[v] / crossing[v] - 2 * costs.depth[v];
        bool pays =
            usual > rules.least_ratio * last && usual > last + rules.least_saving * DEPTH_UNITS;
        if (!pays || forest.size[v] > rules.largest_subtree) hints[v].pop_back();
    }
}

}  // namespace

std::vector<std::vector<RankedLink>> choose_hints(const Forest &forest, const Links &links,
                                                  Ints candidates, const Costs &costs,
                                                  const HintRules &rules) {
    std::vector<std::vector<RankedLink>> hints(forest.count());
    if (rules.count <= 0) return hints;
    Reals rank(links.size()), top(links.size()), cycle(links.size());
    for (int i : candidates) {
        rank[i] = costs.rank(links, i);
        top[i] = costs.depth[forest.meet(links.low[i], links.high[i])];
        cycle[i] = rank[i] - 2 * top[i];
    }
    // Links with neighbouring numbers share ends, and so fail together. Ties go in a scattered
    // order.
    sort_by(candidates, [](int link) { return uint32_t(link) * 2654435761u; });
    auto fill = [&](const Reals &cost, size_t wanted) {
        stable_sort_by(candidates, [&](int link) { return cost[link]; });
        DisjointSets full(forest.count());
        for (int i : candidates)
            forest.walk(links.low[i], links.high[i], full, [&](int v) {
                auto same = [&](const RankedLink &hint) { return hint.link == i; };
                if (!any_of(hints[v], same))
                    hints[v].push_back({i, whole_units(rank[i] - 2 * costs.depth[v]),
                                        whole_units(costs.depth[v] - top[i])});
                if (hints[v].size() >= wanted) full.join(v, forest.parent[v]);
            });
    };
    // Some hints close the shortest cycles, for packets going down. The rest are the cheapest ways
    // to the root, for packets going up.
    if (auto by_cycle = size_t(rules.cycle_share * rules.count)) fill(cycle, by_cycle);
    fill(rank, rules.count);
    if (rules.count > 2) drop_idle_hints(forest, links, candidates, costs, rules, hints);
    return hints;
}

}  // namespace ftroute
