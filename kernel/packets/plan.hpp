// A way round the failures, from their labels: tree paths joined by recovery links.
#pragma once

#include "../escapes/escapes.hpp"
#include "../tuning.hpp"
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

// What to do while some nodes are presumed dead.
struct Bypass {
    enum class Kind {
        none,       // no way is known that avoids them
        direct,     // to the target
        to_keeper,  // to `keeper`, which knows more
    } kind;
    Way way;
    int keeper;
    std::vector<Escapes> carried;  // what the header should now hold
};

// `carried` has one record for each presumed node, and `stored` are this switch's own. `visited` is
// the presumed node that the packet was heading for, if it has now found the way there dead. Each
// record that the header is to hold keeps up to `most_links` links.
Bypass make_bypass(const Shape &shape, std::vector<Bytes> labels, const Trip &trip,
                   std::vector<Escapes> carried, const std::vector<Bytes> &stored,
                   std::optional<int> visited, size_t most_links);

}  // namespace ftroute
