// An entry's rows as a look-up: for each waypoint, the ports that lead towards it.
#pragma once

#include <array>

#include "entry.hpp"

namespace ftroute {

// For waypoints from `first` up to the next range: the best shortcut to a neighbour further along
// the tree path, if any, then the tree's own port. There are none for the switch's own number, nor
// below a child that a hub keeps no row for.
struct Range {
    int64_t first;
    int count;
    std::array<int, 2> ports;
};

// In ascending order, from 0. Some may be empty.
std::vector<Range> flatten(const Row &up, const std::vector<Row> &children,
                           const std::vector<Row> &others);

const Range &range_of(const std::vector<Range> &ranges, int64_t waypoint);

}  // namespace ftroute
