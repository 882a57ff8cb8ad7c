// A way round the failures, from their labels: tree paths joined by recovery links.
#pragma once

#include "../escapes/escapes.hpp"
#include "planner.hpp"

namespace ftroute {

// The most that a plan had to read: nothing but the labels' ranges, hints, lists, or a syndrome.
enum class Means { ranges, hint, list, syndrome };

struct Plan {
    Verdict verdict;
    Means means;
    Way way;
};

// If the trip has a mask, the way is one that surely avoids the set. Without such a way the verdict
// is `undecided`, unless the labels prove a cut.
Plan make_plan(const Shape &shape, std::vector<Bytes> labels, const Trip &trip);

constexpr size_t MOST_BYPASS_STEPS = 24;

// To the target, without the failed links or `node`, by this switch's `stored` records alone.
std::optional<Way> way_round(const Shape &shape, std::vector<Bytes> labels, const Trip &trip,
                             int node, const std::vector<Bytes> &stored);

// What to do while some nodes are presumed dead.
struct Bypass {
    enum class Kind {
        none,     // no way is known that avoids them
        direct,   // to the target
        errand,   // to `keeper`, which knows more
        hopeful,  // by links that avoid them, but on tree paths that may not
    } kind;
    Way way;
    int keeper;
    std::vector<Escapes> carried;  // what the header should now hold
};

// `carried` has one record for each presumed node, and `stored` are this switch's own. `visited` is
// the presumed node that the packet was heading for, if it has now found the way there dead.
Bypass make_bypass(const Shape &shape, std::vector<Bytes> labels, const Trip &trip,
                   std::vector<Escapes> carried, const std::vector<Bytes> &stored,
                   std::optional<int> visited);

}  // namespace ftroute
