// Traffic under equal-cost multipath: each node splits what it holds for a target evenly over its
// next hops on shortest paths. Across a LAN, each router beyond it is a next hop of its own. For
// the `ecmp` rival; no switch of ours uses this.
//
// All the traffic to one target shares one graph of shortest paths, and a failure changes only the
// part of it that lies behind the failed links. Only that part is searched again.
#pragma once

#include <optional>

#include "../errors.hpp"
#include "../vectors.hpp"

namespace ftroute {

// An arc is one direction of a link: 2 * link from u to v, and 2 * link + 1 back. The *totals* are
// each arc's load and then the `Figure`s. Each target's part of them is rounded to a whole number,
// so that adding and taking away are exact.
class Spreader {
  public:
    enum Figure { LOST, LOST_PAIRS, CUT_PAIRS, ADDED_COST, FIGURES };

    // `costs` are by arc, and positive unless the arc leaves one of the `lans`. No traffic passes
    // through the `barred` nodes. The links in `down` are down throughout. Added cost is counted
    // in `cost_unit`s, and from the distances with no link down at all.
    Spreader(int nodes, const Ints &u, const Ints &v, const Reals &costs, const Ints &lans,
             const Ints &barred, const Ints &down, double cost_unit);

    // All the traffic to one more target. Volumes are positive, and a source comes only once.
    void add(int target, const Ints &sources, const Reals &volumes);

    // The totals under each set of further failed links, one after another.
    Reals totals(const std::vector<Ints> &sets);

    // The share of each source's traffic to a target that crosses an arc.
    Reals shares(int target, const Ints &sources, int arc);

    // Volume times distance, with no link down at all.
    double whole_cost() const { return whole_cost_; }
    // The arcs looked at so far: a measure of the work that is the same on every machine.
    int64_t work() const { return work_; }

  private:
    enum Role : char { ROUTER, LAN, BARRED };
    struct Arc {
        int head, number;
        double cost, cost_back;
    };
    struct Hop {
        int head, arc;
        double share;  // of what its tail holds
    };
    struct Place {
        double distance = 0;
        double sent = 0, held = 0;  // its own traffic; and that with all that passes through
        double gained = 0;          // the part of `distance` that is due to the links in `down`
        int rank = 0;               // traffic goes only to lower ranks, so there is no loop
        int first_hop = 0, past_hop = 0;
    };
    // The shortest paths to one target, and the traffic on them.
    struct Paths {
        int target;
        std::vector<Place> places;
        std::vector<Hop> hops;
        double added_cost = 0;
    };
    struct Destination {
        int target;
        Ints sources;
        Reals volumes;
        std::vector<bool> carries;  // by link
        std::optional<Paths> kept;  // while there is room; otherwise they are found again
    };

    bool is_node(int node) const { return 0 <= node && node < int(leaving_.size()); }
    bool are_nodes(const Ints &nodes) const;
    Paths find_paths(const Destination &destination);
    Paths search(int target, const std::vector<char> &down);
    // Give the nodes in `region_` their distances and ranks, from those of the nodes outside it.
    // Those that have a way are left in `order_`, nearest first.
    void settle(Paths &paths, const std::vector<char> &down, int first_rank);
    void append_hops(const Paths &paths, int node, std::vector<Hop> &hops) const;
    // Add to `totals` what the failed links change. They must be marked in `down_`.
    void reroute(Paths &paths, const Ints &failed, double *totals);
    // Put in `region_` the nodes that have a shortest path over one of the failed links.
    void find_region(const Paths &paths, const Ints &failed);
    // Note that a node holds so much more than it did, or less.
    void hand(const Paths &paths, int node, double amount);
    // Carry what was handed to nodes outside the region along their paths, which are unchanged.
    void pass_on(const Paths &paths, double *totals);

    std::vector<std::vector<Arc>> leaving_;
    std::vector<Role> roles_;
    Ints tails_;
    Reals costs_;
    std::vector<char> down_;
    bool is_whole_;
    double cost_unit_, whole_cost_ = 0;
    std::vector<Destination> destinations_;
    Reals calm_;
    size_t kept_bytes_ = 0;
    int64_t work_ = 0;

    // Room to work in, which each call leaves clean.
    Ints region_, order_;
    std::vector<char> is_in_region_, is_waiting_;
    Reals handed_;
    std::vector<Place> before_;
    std::vector<Hop> new_hops_;
    MinHeap<std::pair<double, int>> offers_;
    std::priority_queue<std::pair<int, int>> waiting_;
};

}  // namespace ftroute
