// Hints: for each tree link, the few crossing links that make the cheapest ways round it.
#pragma once

#include "../graphs/forest.hpp"

namespace ftroute {

struct Costs {
    Reals depth, weight;  // of each node and link, in depth units

    // The cost of the way from the root, over a link, and back to the root.
    double rank(const Links &links, int i) const {
        return depth[links.low[i]] + weight[i] + depth[links.high[i]];
    }
};

struct RankedLink {
    int link, excess, climb;  // as in Hint
};

struct HintRules {
    int count;  // the most that a tree link carries
    // As in ftroute/_tuning/build.py.
    double cycle_share, least_ratio, least_saving, largest_subtree;
};

// Up to `rules.count` of the `candidates` for each tree link.
std::vector<std::vector<RankedLink>> choose_hints(const Forest &forest, const Links &links,
                                                  Ints candidates, const Costs &costs,
                                                  const HintRules &rules);

// Rounded down, and kept within what a label can hold.
inline int whole_units(double units) { return units > 0 ? int(units < 1e6 ? units : 1e6) : 0; }

}  // namespace ftroute
