// The tuned constants that are compiled in. ftroute/_tuning has the rest, and hands the kernel
// those that it needs.
#pragma once

#include <cstddef>
#include <cstdint>

namespace ftroute {

// The most escape links between a keeper and a fragment that it keeps, and the most steps in
// a bypass. These keep a header from growing with the way round a node.
constexpr int LONGEST_CHAIN = 8;
constexpr size_t MOST_BYPASS_STEPS = 3 * LONGEST_CHAIN;

// Detours keep labels short (labels/detours.hpp), and these two keep the search for them quick. It
// skips a link whose tree path has so few hops, and stops after so many steps for each link.
constexpr int SHORT_PATH = 4;
constexpr uint64_t STEPS_PER_LINK = 400;
// A detour's cost for a link outside the tree. It is over 1, so that a tie goes to the tree.
constexpr double HIGHER_WEIGHT = 1.25;

}  // namespace ftroute
