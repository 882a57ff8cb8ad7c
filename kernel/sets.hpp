// Disjoint sets of small integers.
#pragma once

#include "vectors.hpp"

namespace ftroute {

class DisjointSets {
  public:
    explicit DisjointSets(size_t count = 0) : leader_(first_integers(count)) {}

    int find(int x) {
        while (leader_[x] != x) x = leader_[x] = leader_[leader_[x]];
        return x;
    }

    // Put x's set under y's leader. False if they were one set already.
    bool join(int x, int y) {
        x = find(x), y = find(y);
        leader_[x] = y;
        return x != y;
    }

  private:
    Ints leader_;
};

}  // namespace ftroute
