// An escape record: what a switch or a header holds about the ways round one node. This file writes
// and reads it. docs/internals/routers.md has the idea, and docs/internals/formats.md the layout.
//
// Without the node, the tree falls into fragments: one below each child, and the rest.
#pragma once

#include <map>

#include "../labels/label.hpp"

namespace ftroute {

// A fragment, and some of the links that leave it. Their costs count from the node.
struct Exit {
    int last;
    std::vector<Hint> links;
};

// For a target from `first` to `last`, or for any other if `outside`, the switch to ask. The keeper
// of the rest goes by the node's own number: it is the last switch on the way to the node.
struct Referral {
    int keeper;
    bool outside = true;
    int first = 0, last = -1;

    bool covers(int target) const { return (first <= target && target <= last) != outside; }
    bool covers_all() const { return last < first; }
};

struct Escapes {
    int node = 0, depth = 0;
    // By the first number of each child's subtree. The node's own subtree stands for the rest.
    std::map<int, Exit> exits;
    std::vector<Referral> referrals;
    // In a header: the last keeper to ask has been asked, and knew no way.
    bool exhausted = false;

    // A bare record only names the node.
    bool has_range() const { return !exits.empty(); }
    int last() const { return has_range() ? exits.begin()->second.last : node; }
    bool holds(int other) const { return node <= other && other <= last(); }

    // The key of the exit whose fragment holds this other node, or -1 if that is not known.
    int exit_of(int other) const;
};

inline Escapes bare_record(int node) { return {node, 0, {}, {}, false}; }

void put_escapes(const Shape &shape, Writer &out, const Escapes &record);
Escapes get_escapes(const Shape &shape, Reader &in);

std::string write_escapes(const Shape &shape, const Escapes &record);
Escapes read_escapes(const Shape &shape, Bytes bytes);
int node_of(const Shape &shape, Bytes record);

// Add another record's exits, if it is about the same subtree.
void merge(Escapes &record, const Escapes &other);

// Keep what a header can afford: the fragments on the packet's way, and up to `most_links` links,
// those nearest to its two ends first.
void trim(const Shape &shape, Escapes &record, int here, int target, const Ints &on_the_way,
          size_t most_links);

}  // namespace ftroute
