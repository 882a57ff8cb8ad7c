// The backups that a router works out before any failure: LFA's (RFC 5286) and TI-LFA's (RFC 9855).
//
// Both keep to the area of the route that they protect. Both take a neighbour to be safe only if
// none of its equal paths meets what is protected.
#pragma once

#include <optional>

#include "igp.hpp"

namespace ftroute::routing {

// Go to `step.head`: by that step if it has an arc, and otherwise by the routing tables.
using Segment = Step;

// The backup step, and the segments that lead on from it to where the tables are safe.
struct Backup {
    Step step;
    std::vector<Segment> segments;
};

class Repairs {
  public:
    explicit Repairs(Igp &igp) : igp_(igp), seen_(igp.nodes()) {}

    // A router's loop-free alternates besides its next hops: first those that avoid the next
    // routers too, and then by cost.
    Steps alternates(Routes &routes, int at);

    // TI-LFA's way round a link, and round a router too unless that is -1.
    std::optional<Backup> round(Routes &routes, int at, int link, int router);

  private:
    // Whether some path from `start` crosses the link, enters one of the nodes or is dropped.
    bool may_meet(Routes &routes, int start, int link, const Ints &nodes);
    // The shortest way in the router's area, as far as the target or the router that leaves it.
    Steps path_without(const Routes &routes, int at, int link, int router);

    struct Visit {
        double cost = 0;
        int before = -1, arc = -1;
        uint64_t stamp = 0;
    };

    Igp &igp_;
    std::vector<uint64_t> seen_;
    std::vector<Visit> visits_;
    uint64_t stamp_ = 0;
    Ints waiting_;
};

}  // namespace ftroute::routing
