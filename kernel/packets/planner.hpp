// The cheapest way between two nodes over the fragments of a tree, by the links on offer.
//
// A way enters no fragment twice, which is all that the stretch bounds ask of it.
#pragma once

#include "../labels/fragments.hpp"
#include "mask.hpp"

namespace ftroute {

// Follow the tree to `near`, then cross the link.
struct Step {
    int near;
    Recovery link;
};

struct Way {
    std::vector<Step> steps;
    long cost;  // an estimate in depth units, less the depths of its two ends
};

// What a packet with a mask knows of its forbidden set.
struct SetView {
    Mask mask;
    std::vector<Bytes> labels;      // of some of the set's links
    std::vector<Recovery> planned;  // the links of the plan that it has been following
};

// Where a packet stands and where it is going. `turn` is the depth at which its failure-free path
// turns from up to down.
struct Trip {
    int here, target, turn;
    bool at_source;  // it has not set out, so a failure may lie anywhere
    // The label of the link above `here`, which gives its depth and more hints. It may be missing.
    std::optional<Label> above;
    std::optional<SetView> set;
};

class Planner {
  public:
    // No link that ends at one of the `avoided` nodes is used, nor any that the trip's mask bars.
    Planner(Fragments &fragments, const Trip &trip, Ints avoided = {});

    // Each offer also joins the fragments that its links do.
    void offer_hints();
    void offer_unranked(const std::vector<Recovery> &links);

    // To the fragment `goal`, through none of the `closed` ones. `by_links` asks for the fewest.
    std::optional<Way> cheapest(int goal, const Ints &closed = {}, bool by_links = false) const;

  private:
    // A way costs the sum of its links' ranks, less twice the depth at which each of its tree
    // paths turns. Labels do not give those depths, so they are estimated from where each node
    // hangs off the failure-free path: on the side that leads down to the target or the other, and
    // how deep.
    struct Anchor {
        bool target_side;
        int depth;
    };
    struct End {
        int node, fragment;
        Anchor anchor;
        bool is_below_here;
    };
    struct Candidate {
        Recovery link;
        long rank;
        End ends[2];
    };

    void offer(const Recovery &link, long rank, Anchor low, Anchor high);
    void offer_hints_of(const Label &label, Anchor inside);
    Anchor hang(int fragment) const;
    Anchor find_start() const;
    int meet(int fragment, Anchor a, Anchor b) const;

    Fragments &fragments_;
    const Trip &trip_;
    Ints avoided_;
    Anchor start_;
    std::vector<Candidate> candidates_;
};

}  // namespace ftroute
