// The exact quality of a net for axis-aligned rectangles.
#pragma once

#include <cstdint>
#include <optional>

#include "../vectors.hpp"

namespace ftroute {

// The most points in a rectangle that holds no point of the net. Point x lies at height y[x], and
// the heights are a permutation. Gives nothing if over `limit` maximal rectangles miss the net.
std::optional<int> fullest_empty_rectangle(const Ints &y, const Ints &in_net, int64_t limit);

}  // namespace ftroute
