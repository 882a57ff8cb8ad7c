// Which switch stores which part of each escape tree.
//
// The node next to v in each fragment stores a record for v. A small escape tree is stored whole by
// all. In a larger one a keeper stores many fragments, and the others the way to their keeper. What
// is too deep or too much for one keeper goes to further keepers, to which it refers by range.
#pragma once

#include "escape_trees.hpp"
#include "escapes.hpp"

namespace ftroute {

struct Sharing {
    Ints below, rest;  // as in EscapeTrees
    Ints rest_holder;  // for each node, the switch of the rest that stores its record
    int most_kept;     // fragments to a keeper
    bool to_root;      // all packets go to the root, so only the ways there are stored
    int most_shared_whole, spare_links, copies;  // as in ftroute/_tuning/build.py
};

// Each switch's records. `named` has a link's name if it is a recovery link, as every escape link
// must be, and otherwise an ID of 0.
std::vector<std::vector<std::string>> share_escapes(const Shape &shape, const Forest &forest,
                                                    const Links &links, const Costs &costs,
                                                    const std::vector<Recovery> &named,
                                                    const Sharing &sharing);

}  // namespace ftroute
