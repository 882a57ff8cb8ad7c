// Traffic among routers that have not yet converged. Each goes by its routes from before the
// failures, leaves out the next hops that are dead, and turns to its repair if they all are.
#pragma once

#include <functional>

#include "repairs.hpp"

namespace ftroute::routing {

// One part of what becomes of a node's traffic. A `share` of it crosses `arc`, or else is handed
// to the node `head`, or both. `cost` is the share times the cost of the way to that node.
struct Move {
    int head, arc;
    double share, cost;
};
using Moves = std::vector<Move>;
constexpr int NONE = -1, DROPPED = -2;

// A repair by labels: the links that the packet crosses, and the working links that it depends on.
// Unless the packet is lost, it ends nearer to the target than it began.
struct Detour {
    Ints links, needs;
    bool is_lost;
};

class Forwarder {
  public:
    enum Repair { LFA, TI_LFA, TI_LFA_NODE, LABELS };
    using Labels = std::function<Detour(int at, int target, const Ints &failed)>;

    struct Request {
        int at, target;
        const Ints &failed;
        const Down &down;
        // The nodes at which to stop following traffic that has no segments left, if any.
        const std::vector<char> *is_at_risk = nullptr;
        Labels labels;
    };
    struct Result {
        Moves moves;
        Ints needs;  // those of its detours
    };

    Forwarder(Igp &igp, Repair repair) : igp(igp), repair_(repair), repairs_(igp) {}

    // Follow one unit of traffic, which splits evenly over equal next hops. A repair that leads
    // back to itself is a loop, and drops it.
    Result follow(const Request &request);

    Steps alternates(int at, int target) { return repairs_.alternates(*igp.routes(target), at); }

    // What LFA or TI-LFA does at a router whose steps to a target are all dead.
    std::optional<Backup> backup(int at, int target, const Steps &dead, const Down &down);

    Igp &igp;

  private:
    class Journey;

    Repair repair_;
    Repairs repairs_;
};

}  // namespace ftroute::routing
