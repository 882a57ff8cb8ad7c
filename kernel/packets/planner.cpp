#include "planner.hpp"

#include <climits>
#include <utility>

namespace ftroute {

// Room for so many is made at once.
constexpr size_t USUAL_CANDIDATES = 14;

Planner::Planner(Fragments &fragments, const Trip &trip, Ints avoided)
    : fragments_(fragments), trip_(trip), avoided_(std::move(avoided)), start_(find_start()) {
    candidates_.reserve(USUAL_CANDIDATES);
}

void Planner::offer_hints() {
    for (int fragment = 1; fragment < int(fragments_.count()); ++fragment)
        offer_hints_of(fragments_.tree_links[fragment - 1], hang(fragment));
    if (trip_.above) offer_hints_of(*trip_.above, start_);
}

void Planner::offer_hints_of(const Label &label, Anchor inside) {
    for (const Hint &hint : label.hints) {
        Anchor outside{inside.target_side, std::min(inside.depth, label.depth - hint.climb)};
        bool low_inside = label.holds(fragments_.shape.low(hint.link.id));
        offer(hint.link, 2L * label.depth + hint.excess, low_inside ? inside : outside,
              low_inside ? outside : inside);
    }
}

// Links with long tree paths rise through the hierarchy, so a low level suggests a short way.
void Planner::offer_unranked(const std::vector<Recovery> &links) {
    for (const Recovery &link : links)
        offer(link, 2L * DEPTH_UNITS * (1 + link.level), {false, 0}, {false, 0});
}

void Planner::offer(const Recovery &link, long rank, Anchor low, Anchor high) {
    int a = fragments_.shape.low(link.id), b = fragments_.shape.high(link.id);
    auto is_below = [&](int node) { return trip_.above && trip_.above->holds(node); };
    End ends[] = {{a, fragments_.of(a), low, is_below(a)},
                  {b, fragments_.of(b), high, is_below(b)}};
    if (ends[0].fragment == ends[1].fragment || fragments_.has_failed(link.id) ||
        contains(avoided_, a) || contains(avoided_, b) || (trip_.set && trip_.set->mask.bars(link)))
        return;
    candidates_.push_back({link, rank, {ends[0], ends[1]}});
    fragments_.join(link.id);
}

// Where a fragment's top hangs off the failure-free path. A failure that the packet has met is
// taken to be on that path. Any other hangs from the lowest failure above it that is.
Planner::Anchor Planner::hang(int fragment) const {
    for (; fragment; fragment = fragments_.above(fragment)) {
        const Label &label = fragments_.tree_links[fragment - 1];
        if (label.holds(trip_.target)) return {true, label.depth};
        if (label.holds(trip_.here) || (!trip_.at_source && !label.presumed))
            return {false, label.depth};
    }
    return {false, 0};
}

// A packet stands at the top of a failed link on its way down, at its foot on its way up, or at an
// end of a hint that has failed.
Planner::Anchor Planner::find_start() const {
    if (trip_.at_source) return {false, trip_.above ? trip_.above->depth : DEPTH_UNITS};
    for (const Label &label : fragments_.tree_links)
        if (label.low == trip_.here) return {label.holds(trip_.target), label.depth};
    if (!trip_.above) return {true, DEPTH_UNITS};
    if (trip_.above->holds(trip_.target)) return {true, trip_.above->depth};
    const Shape &shape = fragments_.shape;
    for (int fragment = 1; fragment < int(fragments_.count()); ++fragment) {
        const Label &label = fragments_.tree_links[fragment - 1];
        for (const Hint &hint : label.hints) {
            Word id = hint.link.id;
            bool ends_here = shape.low(id) == trip_.here || shape.high(id) == trip_.here;
            if (!ends_here || !fragments_.has_failed(id)) continue;
            Anchor anchor = hang(fragment);
            if (!label.holds(trip_.here))
                anchor.depth = std::min(anchor.depth, label.depth - hint.climb);
            return anchor;
        }
    }
    return {true, trip_.above->depth};
}

int Planner::meet(int fragment, Anchor a, Anchor b) const {
    int depth = std::min(a.depth, b.depth);
    if (a.target_side != b.target_side) depth = std::min(depth, trip_.turn);
    return std::max(depth, fragment ? fragments_.tree_links[fragment - 1].depth : 0);
}

// Dijkstra's algorithm over the fragments. An arc is twice a candidate, plus the side it leaves by.
std::optional<Way> Planner::cheapest(int goal, const Ints &closed, bool by_links) const {
    struct Visit {
        long cost = LONG_MAX;
        Anchor anchor{};
        int by = -1, first_arc = -1;
        bool settled = false;
    };
    std::vector<Visit> visits(fragments_.count());
    auto end = [&](int arc) -> const End & { return candidates_[arc / 2].ends[arc % 2]; };
    Ints next_arc(2 * candidates_.size());
    for (int arc = int(next_arc.size()); arc--;)
        next_arc[arc] = std::exchange(visits[end(arc).fragment].first_arc, arc);
    for (int fragment : closed) visits[fragment].settled = true;

    const Anchor target{true, DEPTH_UNITS};
    int from = fragments_.of(trip_.here);
    if (visits[from].settled || visits[goal].settled) return std::nullopt;
    if (from == goal) return Way{{}, -2L * meet(goal, start_, target)};
    visits[from].cost = 0, visits[from].anchor = start_;
    MinHeap<std::pair<long, int>> heap;
    // The last leg lowers a way's cost, so the goal is not settled until all else is.
    for (heap.push({0, from}); !heap.empty();) {
        int at = heap.take().second;
        if (std::exchange(visits[at].settled, true)) continue;
        for (int arc = visits[at].first_arc; arc >= 0; arc = next_arc[arc]) {
            const End &far = end(arc ^ 1);
            Visit &beyond = visits[far.fragment];
            if (beyond.settled) continue;
            bool goes_down = at == from && end(arc).is_below_here;
            int turn =
                goes_down ? trip_.above->depth : meet(at, visits[at].anchor, end(arc).anchor);
            long cost = visits[at].cost + candidates_[arc / 2].rank - 2L * turn;
            if (far.fragment == goal) cost -= 2L * meet(goal, far.anchor, target);
            if (by_links) cost = visits[at].cost + 1;
            if (cost >= beyond.cost) continue;
            beyond.cost = cost, beyond.anchor = far.anchor, beyond.by = arc;
            if (far.fragment != goal) heap.push({cost, far.fragment});
        }
    }
    if (visits[goal].by < 0) return std::nullopt;
    Way way{{}, visits[goal].cost};
    for (int arc = visits[goal].by; arc >= 0; arc = visits[end(arc).fragment].by)
        way.steps.push_back({end(arc).node, candidates_[arc / 2].link});
    std::reverse(way.steps.begin(), way.steps.end());
    return way;
}

}  // namespace ftroute
