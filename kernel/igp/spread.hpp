// The loads that an IGP puts on links: each node splits what it holds for a target evenly over its
// next hops. Across a LAN, each router beyond it is a next hop of its own.
//
// All the traffic to one target shares one graph of next hops, and a failure changes only the
// region of it that lies behind the failed links. Only that region is routed again.
#pragma once

#include "forward.hpp"

namespace ftroute::routing {

// The *totals* are each arc's load and then the `Figure`s. Each target's part of them is rounded to
// a whole number, so that adding and taking away are exact.
class Spreader {
  public:
    enum Figure { LOST, LOST_PAIRS, CUT_PAIRS, ADDED_COST, FIGURES };

    // With no `forwarder`, the routes converge after every failure. The links in `window` are down
    // throughout. Added cost is counted in `cost_unit`s, from the costs with no link down at all.
    Spreader(Igp &igp, Forwarder *forwarder, Forwarder::Labels labels, const Ints &window,
             double cost_unit);

    // All the traffic to one more target. Volumes are positive, and a source comes only once.
    void add(int target, const Ints &sources, const Reals &volumes);

    // The totals under each set of further failed links, one after another.
    Reals totals(const std::vector<Ints> &sets);

    // The share of each source's traffic to a target that crosses an arc.
    Reals shares(int target, const Ints &sources, int arc);

    // Volume times cost, with no link down at all.
    double whole_cost() const { return whole_cost_; }

  private:
    struct Holding {
        double sent = 0, held = 0;  // its own traffic; and that with all that passes through
        double lost = 0;            // the share of what it holds that never arrives
        double cost = 0;            // the share that does arrive, times its mean cost
        double usual_cost = NAN;    // that mean with no link down, if any arrives then
        int first_move = 0, past_move = 0;
        bool is_cut = false;  // whether it has no path at all, by any routing
    };
    // The traffic to one target.
    struct Flows {
        std::shared_ptr<Routes> routes;
        std::vector<Holding> nodes;
        Moves moves;
        double added_cost = 0;
        bool wastes_a_path = false;  // whether some node loses traffic and yet has a path
    };
    // Amounts to add to the totals, each with its place there. To add them all at once is quicker
    // than one by one, as most of those places are not in the processor's cache.
    using Changes = std::vector<std::pair<int, double>>;
    struct Destination {
        int target;
        Ints sources;
        Reals volumes;
        std::vector<bool> needs;    // by link: whether its failure can change anything
        Changes of_window;          // what `unknown_` adds to the totals
        std::optional<Flows> kept;  // while there is room; otherwise they are found again
    };
    using Inspect = std::function<void(const Ints &order)>;

    Flows find_flows(const Destination &destination, const Down &down, double *totals);
    // Leave in `changes_` what the failed links change. They must be marked in `down_`.
    void reroute(Flows &flows, const Ints &failed, const Inspect &inspect = {});
    void add_moves(Flows &flows, int node, const Down &down, const Ints *failed);
    // Work out `lost`, `cost` and `is_cut` for the nodes, whose traffic goes only to later ones.
    void appraise(Flows &flows, const Ints &order, const Down &down, bool is_converged);
    // Work out `is_cut` for the nodes, from that of the others.
    void find_cuts(Flows &flows, const Ints &nodes, const Down &down);
    // Add the node's own traffic to the figures, or take it away, and give its added cost.
    static double count(const Holding &node, double sign, double *figures);
    // Make a node's moves with all that it holds, or take them back.
    void send(const Flows &flows, int node, double sign);
    // Note that a node holds so much more than it did, or less.
    void hand(const Flows &flows, int node, double amount);
    // Carry what was handed to nodes outside the region along their paths, which are unchanged.
    void pass_on(const Flows &flows);

    Igp &igp_;
    Forwarder *forwarder_;
    Forwarder::Labels labels_;
    // The window is known to routes that converge, and unknown to those that are repaired.
    Ints unknown_;
    Down known_, down_;
    double cost_unit_, whole_cost_ = 0;
    std::vector<Destination> destinations_;
    Reals calm_;
    size_t kept_bytes_ = 0;

    // Room to work in, which `reroute` leaves clean unless a repair throws.
    bool is_busy_ = false;
    std::vector<char> is_in_region_, is_waiting_;
    Changes changes_;
    Reals handed_;
    std::vector<std::pair<int, Holding>> before_;
    Steps hops_;
    Ints thinned_, detour_needs_;
    std::priority_queue<std::pair<int, int>> waiting_;
};

}  // namespace ftroute::routing
