// The trees that a packet may use, from its source's places and its target's.
// docs/internals/routing.md says what the stretch bounds need of them.
#pragma once

#include "../tables/places.hpp"

namespace ftroute {

struct Choice {
    int tree, number;  // the target's
    int turn;          // the depth at which the path from the source turns down
    double unit;       // the cost of one depth unit
    int depths;        // of the source and the target, added up
    int target_depth;
    bool complete;
    bool affordable;  // its span is at most the admission times a lower bound on the distance
    bool home;        // the stretch bound may need it
    int scale;
    double span;
};

// All the trees that the two share. The homes among them come first, the lowest scale first.
std::vector<Choice> shared_trees(const Places &source, const Places &target, double admission,
                                 double *lower_bound = nullptr);

struct Itinerary {
    std::vector<Choice> trees;  // in the order to try them; empty if the two share none
    bool has_slack;             // their spans add up to at most a quarter of what the bound allows
};

// The best affordable tree, then a complete one if the two are affordable together, or else the
// homes. The best has the least sum of its path and `depth_weight` times the target's depth.
// With `is_strict`, the packet starts only on a tree that is affordable by itself, or a home.
Itinerary choose_trees(const Places &source, const Places &target, double admission, bool is_strict,
                       double depth_weight);

}  // namespace ftroute
