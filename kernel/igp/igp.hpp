// The routes of an IGP, as OSPF and IS-IS find them. For the schemes that stand for real routers;
// no `Switch` uses this. docs/internals/igp.md has the rules.
//
// A node has a *place* in each of its areas, and links join places of one area. Area 0 is the
// backbone, or level 2. For one target, places are settled in three stages, nearest first. A router
// goes by the first of its places to be settled, and by any that ties with that one.
#pragma once

#include <climits>
#include <cmath>
#include <deque>
#include <memory>

#include "../errors.hpp"
#include "../vectors.hpp"

namespace ftroute::routing {

// An arc is one direction of a link: 2 * link from its lower node, and 2 * link + 1 back.
// A *wire* is a link in one of its areas.
struct Layout {
    bool has_levels = false;  // IS-IS's rules, and not OSPF's
    Reals arc_costs;          // what walks are measured by
    Ints nodes, areas;        // by place, in ascending order
    Ints homes;               // for each node, the place of its own address
    Ints barred;              // the places that carry no transit
    Ints lans, overloaded;    // nodes; the latter carry no transit at all
    Ints unattached;          // the nodes that offer level 1 no way out
    Ints links, lows, highs;  // by wire, in order of link: its link, and its ends' places
    Reals costs;              // each wire's there and back; positive unless it leaves a LAN
    Ints last_resorts;        // the wires that have the protocol's greatest metric
};

// From one router to the next: an arc, and one more if the first enters a LAN.
struct Step {
    int head = -1, arc = -1, onward = -1;
    bool operator==(const Step &other) const { return arc == other.arc && onward == other.onward; }
};
using Steps = std::vector<Step>;

// For each link, whether it is down.
using Down = std::vector<char>;

inline int dead_link(const Step &step, const Down &down) {
    if (down[step.arc / 2]) return step.arc / 2;
    return step.onward >= 0 && down[step.onward / 2] ? step.onward / 2 : -1;
}

enum Stage : char { HOME_AREA, BACKBONE, OTHER_AREA, UNREACHED };

constexpr int UNSETTLED = INT_MAX;

struct Place {
    double distance = INFINITY;
    int rank = UNSETTLED;  // traffic goes only to lower ranks, so there is no loop
    Stage stage = UNREACHED;
    bool is_route = false;  // whether its node goes by it
    bool is_tied = false;   // whether several arcs begin shortest paths
    bool is_open = false;   // whether other nodes may send to it
};

inline constexpr Place NO_ROUTE{INFINITY, -1};

// How far a router is from a target, and how far its first next hop is.
struct Mark {
    int stage;
    double distance, beyond;
};

// Every node's route to one target.
struct Routes {
    int target;
    std::vector<Place> places;
    // `Igp::hops` stores each node's here when they are first asked for, with an empty step after.
    Ints first_hop;
    Steps hops;
};

// Searches share scratch space, which no call leaves in use.
class Igp {
  public:
    struct Arc {
        int head;  // a place
        int number : 31;
        bool is_last_resort : 1;
        double cost, cost_back;
    };

    explicit Igp(Layout layout);
    // The network as routers see it once they have heard that these links are down.
    Igp without(const Ints &failed) const;

    int nodes() const { return layout_.homes.size(); }
    int links() const { return layout_.arc_costs.size() / 2; }
    bool has_areas() const { return int(layout_.nodes.size()) > nodes(); }
    bool has_lans() const { return !layout_.lans.empty(); }
    bool is_lan(int node) const { return is_lan_[node]; }
    bool is_overloaded(int node) const { return is_overloaded_[node]; }
    bool is_barred(int place) const { return is_barred_[place]; }
    double cost(int arc) const { return layout_.arc_costs[arc]; }
    int tail(int arc) const { return tails_[arc]; }
    int node_at(int place) const { return layout_.nodes[place]; }
    // A node's places run from its own first to the next node's.
    int first_place(int node) const { return first_places_[node]; }
    const std::vector<Arc> &leaving(int place) const { return leaving_[place]; }

    int checked(int node) const;
    Down marked(const Ints &links) const;

    // Routes that are yet to be settled.
    Routes blank(int target) const;
    // The routes with nothing down. They are kept while there is room.
    std::shared_ptr<Routes> routes(int target);

    // The place that a node goes by. If it has no route, one that is unreached and ranks lowest.
    const Place &route(const Routes &routes, int node) const {
        const Place *first = &NO_ROUTE;
        for (int place = first_place(node); place < first_place(node + 1); place++) {
            const Place &each = routes.places[place];
            if (each.is_route && (!first->is_route || each.rank < first->rank)) first = &each;
        }
        return *first;
    }
    Mark mark(Routes &routes, int node) const;
    // Whether a router is nearer than the one that made the mark, and no farther than its next hop.
    bool is_past(const Routes &routes, int node, const Mark &mark) const;
    // A node's next hops, in the order in which one packet prefers them.
    void append_hops(const Routes &routes, int node, const Down &down, Steps &hops) const;
    // The same with nothing down, as a run that an empty step ends. It lasts until the next call.
    const Step *hops(Routes &routes, int node) const;

    // The nodes whose routes can change when the `failed` links join those that are `down`, where
    // they must be marked. No traffic enters this *region* from outside, except from `thinned`.
    // That is null if the routes will not converge. Otherwise, in a network of one area, it gets
    // the nodes that only lose some of their next hops.
    Ints find_region(Routes &routes, const Ints &failed, const Down &down, Ints *thinned);
    // The nodes in an order in which traffic goes only to later ones.
    Ints downstream(const Routes &routes, Ints nodes) const;
    // Find the region's routes again, and give its nodes in that order.
    Ints settle(Routes &routes, const Ints &region, const Down &down);

    // Each node whose next hops these failures change, with its new ones.
    std::vector<std::pair<int, Steps>> rerouted(Routes &routes, const Ints &failed);
    // Those of the links of which one at least must fail for a node's next hops to change.
    Ints threats(Routes &routes, int node, const Ints &links) const;

    // The routes after they have converged, for as long as this lasts.
    class Converged {
      public:
        Converged(Igp &igp, Routes &routes, const Ints &region, const Down &down);
        ~Converged();
        Ints order;  // as `settle` gives it

      private:
        Routes &routes_;
        std::vector<std::pair<int, Place>> before_;
    };

    // The arcs looked at so far: a measure of the work that is the same on every machine. It leaves
    // out `routes`, whose work depends on what was kept.
    int64_t work = 0;

  private:
    int areas_of(int node) const { return first_place(node + 1) - first_place(node); }
    bool may_attract(Routes &routes, const Ints &region, const Down &down);
    bool keeps_a_hop(Routes &routes, int node, const Down &down) const;
    bool has_backbone_link(int node, const Down &down) const;
    bool has_backbone_neighbour(int node, const Down &down) const;
    void offer(Routes &routes, int place, Stage stage, double distance);
    void take_route(Routes &routes, int place, const Down &down, Ints &order);

    Layout layout_;
    Ints first_places_, first_wires_, tails_;
    std::vector<std::vector<Arc>> leaving_;
    std::vector<char> is_lan_, is_overloaded_, is_barred_, is_in_region_, is_thinned_;
    Down none_down_;
    std::vector<std::shared_ptr<Routes>> kept_;
    std::deque<int> kept_targets_;
    MinHeap<std::pair<double, int>> offers_[UNREACHED];
};

}  // namespace ftroute::routing
