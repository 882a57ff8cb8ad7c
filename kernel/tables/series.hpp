// A series: whole numbers below 2^30, in whichever of a few codes is the shortest for them.
#pragma once

#include "../bits.hpp"
#include "../vectors.hpp"

namespace ftroute {

// The reader must know how many there are.
void put_series(Writer &out, const Ints &values);
Ints get_series(Reader &in, size_t count);

}  // namespace ftroute
