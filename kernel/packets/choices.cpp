#include "choices.hpp"

#include <cmath>

namespace ftroute {
namespace {

double radius(int scale) { return scale > 1 ? std::ldexp(1.0, scale - SCALE_OF_ONE) : 0; }

}  // namespace

std::vector<Choice> shared_trees(const Places &source, const Places &target, double admission,
                                 double *distance) {
    std::vector<Choice> shared;
    shared.reserve(target.places.size());
    int beyond = std::max(source.alone, target.alone);  // the distance is over this scale's radius
    double lower_bound = 0;
    auto mine = source.places.begin();
    for (const Place &place : target.places) {
        if (place.path.empty()) continue;
        if (place.flags & OWN)
            return {{place.tree, place.number, 0, 1, 0, 0, true, true, true, 0, 0}};
        while (mine != source.places.end() && mine->tree < place.tree) ++mine;
        if (mine == source.places.end() || mine->tree != place.tree) {
            beyond = std::max(beyond, place.scale);
            continue;
        }
        int s = mine->depth(), t = place.depth();
        double unit = mine->span / DEPTH_UNITS;
        // Each depth was rounded down by less than a step.
        if (mine->flags & EXACT)
            lower_bound = std::max(lower_bound, (std::abs(s - t) - (1 << STEP_BITS)) * unit);
        shared.push_back({place.tree, place.number, turn(mine->path, place.path), unit, s + t, t,
                          (mine->flags & COMPLETE) != 0, false, false, place.scale, mine->span});
    }
    lower_bound = std::max(lower_bound, radius(beyond));
    if (distance) *distance = lower_bound;

    // A home is of no use if that of a higher scale is no larger.
    stable_sort_by(shared, [](const Choice &tree) { return -tree.scale; });
    double least_span = INFINITY;
    for (Choice &tree : shared) {
        tree.affordable = tree.span <= admission * lower_bound;
        tree.home =
            tree.scale > beyond && radius(tree.scale) >= lower_bound && tree.span < least_span;
        if (tree.home) least_span = tree.span;
    }
    auto others =
        std::stable_partition(shared.begin(), shared.end(), [](auto &x) { return x.home; });
    std::reverse(shared.begin(), others);
    return shared;
}

Itinerary choose_trees(const Places &source, const Places &target, double admission, bool is_strict,
                       double depth_weight) {
    auto score = [&](const Choice &tree) {
        return (tree.depths - 2 * tree.turn + depth_weight * tree.target_depth) * tree.unit;
    };
    double lower_bound = 0;
    std::vector<Choice> shared = shared_trees(source, target, admission, &lower_bound);
    if (shared.empty() || !shared[0].home) return {};
    const Choice *first = &shared[0], *complete = nullptr;
    for (const Choice &tree : shared)
        if (tree.affordable && score(tree) < score(*first)) first = &tree;
    // After a complete tree no home is needed, so it can have their share of the bound too.
    double allowance = 2 * admission * lower_bound;
    for (const Choice &tree : shared)
        if (tree.complete && tree.span + first->span <= allowance &&
            (!complete || score(tree) < score(*complete)))
            complete = &tree;
    if (complete && !is_strict && score(*complete) < score(*first)) first = complete;
    Itinerary itinerary{{*first}, false};
    if (complete && !first->complete) itinerary.trees.push_back(*complete);
    for (const Choice &tree : shared)
        if (!itinerary.trees.back().complete && tree.home && tree.scale > first->scale)
            itinerary.trees.push_back(tree);
    double spans = 0;
    for (const Choice &tree : itinerary.trees) spans += tree.span;
    itinerary.has_slack = spans <= allowance / 4;
    return itinerary;
}

}  // namespace ftroute
