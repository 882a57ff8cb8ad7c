#include "detours.hpp"

#include <optional>

#include "../graphs/graph.hpp"
#include "../tuning.hpp"

namespace ftroute {
namespace {

// Link v is the tree link above node v (a self-loop at a root), and the higher links follow.
Graph upper_graph(const Forest &forest, const Links &links, const Ints &higher) {
    Ints u = first_integers(forest.count()), v = u;
    Reals weight(forest.count(), 1);
    for (int node : u) v[node] = forest.parent[node] < 0 ? node : forest.parent[node];
    for (int i : higher)
        u.push_back(links.low[i]), v.push_back(links.high[i]), weight.push_back(HIGHER_WEIGHT);
    return Graph(forest.count(), std::move(u), std::move(v), std::move(weight));
}

}  // namespace

Detours find_detours(const Forest &forest, const Links &links, const Ints &members,
                     const Ints &higher) {
    Detours out;
    std::optional<Graph> upper;
    if (!higher.empty()) upper = upper_graph(forest, links, higher);
    uint64_t budget = STEPS_PER_LINK * (forest.count() + links.size());
    Ints path;
    for (int i : members) {
        auto add_stretch = [&](int a, int b) {
            out.stretches.low.push_back(std::min(a, b));
            out.stretches.high.push_back(std::max(a, b));
            out.owner.push_back(i);
        };
        int from = links.low[i], at = from;
        if (upper && upper->steps < budget &&
            forest.hops_between(from, links.high[i]) > SHORT_PATH) {
            upper->shortest_path(from, links.high[i], {}, path);
            for (int link : path) {
                int next = upper->across(link, at);
                if (link >= forest.count()) {
                    add_stretch(from, at);
                    out.carried.push_back({higher[link - forest.count()], i});
                    from = next;
                }
                at = next;
            }
        }
        add_stretch(from, links.high[i]);
    }
    return out;
}

}  // namespace ftroute
