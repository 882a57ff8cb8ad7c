#include "repairs.hpp"

#include <tuple>

namespace ftroute::routing {

bool Repairs::may_meet(Routes &routes, int start, int link, const Ints &nodes) {
    // In one area, traffic that has gone past all these can come to no harm.
    int lowest = igp_.has_areas() ? -1 : UNSETTLED;
    auto heed = [&](int node) { lowest = std::min(lowest, igp_.route(routes, node).rank); };
    for (int node : nodes) heed(node);
    if (link >= 0) heed(igp_.tail(2 * link)), heed(igp_.tail(2 * link + 1));

    stamp_++;
    waiting_.assign(1, start);
    while (!waiting_.empty()) {
        int node = waiting_.back();
        waiting_.pop_back();
        const Place &route = igp_.route(routes, node);
        if (!route.is_route || contains(nodes, node)) return true;
        if (route.rank < lowest) continue;
        for (const Step *hop = igp_.hops(routes, node); hop->arc >= 0; hop++) {
            igp_.work++;
            if (hop->arc / 2 == link) return true;
            if (hop->onward >= 0 &&
                (hop->onward / 2 == link || contains(nodes, igp_.tail(hop->onward))))
                return true;
            if (seen_[hop->head] != stamp_) waiting_.push_back(hop->head);
            seen_[hop->head] = stamp_;
        }
    }
    return false;
}

Steps Repairs::alternates(Routes &routes, int at) {
    Steps hops;
    Ints protected_nodes{at}, next_routers;
    for (const Step *hop = igp_.hops(routes, at); hop->arc >= 0; hop++) {
        hops.push_back(*hop);
        next_routers.push_back(hop->head);
        if (hop->onward >= 0) protected_nodes.push_back(igp_.tail(hop->onward));
    }

    Stage stage = igp_.route(routes, at).stage;
    std::vector<std::tuple<bool, double, int, int, int>> options;
    auto consider = [&](const Igp::Arc &last, int arc, int onward, double cost) {
        int neighbour = igp_.node_at(last.head);
        auto is_same = [&](const Step &hop) { return hop.arc == arc && hop.onward == onward; };
        // RFC 5286, section 3.5: no alternate goes over a costed-out link, or to an overloaded
        // router.
        if (last.is_last_resort || routes.places[last.head].stage != stage) return;
        if (igp_.is_barred(last.head) && neighbour != routes.target) return;
        if (any_of(hops, is_same) || may_meet(routes, neighbour, -1, protected_nodes)) return;
        bool is_exposed = may_meet(routes, neighbour, -1, next_routers);
        cost += routes.places[last.head].distance;
        options.emplace_back(is_exposed, cost, arc, onward, neighbour);
    };
    for (int place = igp_.first_place(at); place < igp_.first_place(at + 1); place++) {
        if (!routes.places[place].is_route) continue;
        for (const Igp::Arc &arc : igp_.leaving(place)) {
            int head = igp_.node_at(arc.head);
            if (!igp_.is_lan(head) || head == routes.target) {
                consider(arc, arc.number, -1, arc.cost);
            } else if (!arc.is_last_resort) {
                for (const Igp::Arc &exit : igp_.leaving(arc.head))
                    consider(exit, arc.number, exit.number, arc.cost + exit.cost);
            }
        }
    }
    std::sort(options.begin(), options.end());
    Steps steps;
    for (auto [is_exposed, cost, arc, onward, head] : options) steps.push_back({head, arc, onward});
    return steps;
}

// A* search, which the distances from before the failure guide.
Steps Repairs::path_without(const Routes &routes, int at, int link, int router) {
    visits_.resize(routes.places.size());
    stamp_++;
    MinHeap<std::tuple<double, double, int>> offers;
    auto offer = [&](int place, double cost, int before, int arc) {
        Visit &visit = visits_[place];
        if (visit.stamp == stamp_ && !(cost < visit.cost)) return;
        visit = {cost, before, arc, stamp_};
        double ahead = routes.places[place].distance;
        offers.emplace(cost + ahead, ahead, place);
    };
    for (int place = igp_.first_place(at); place < igp_.first_place(at + 1); place++)
        if (routes.places[place].is_route) offer(place, 0, -1, -1);

    int end = -1;
    while (end < 0 && !offers.empty()) {
        auto [whole, ahead, place] = offers.take();
        double cost = visits_[place].cost;
        int node = igp_.node_at(place);
        if (whole > cost + ahead) continue;
        if (node == routes.target || (!igp_.is_lan(node) && !routes.places[place].is_route)) {
            end = place;
            continue;
        }
        igp_.work += igp_.leaving(place).size();
        for (const Igp::Arc &arc : igp_.leaving(place))
            if (arc.number / 2 != link && igp_.node_at(arc.head) != router &&
                routes.places[arc.head].is_open)
                offer(arc.head, cost + arc.cost, place, arc.number);
    }

    Steps backwards;
    for (int place = end; place >= 0 && visits_[place].arc >= 0; place = visits_[place].before) {
        int head = igp_.node_at(place), arc = visits_[place].arc;
        if (igp_.is_lan(head) && !backwards.empty() && backwards.back().onward < 0)
            backwards.back() = {backwards.back().head, arc, backwards.back().arc};
        else backwards.push_back({head, arc});
    }
    return {backwards.rbegin(), backwards.rend()};
}

std::optional<Backup> Repairs::round(Routes &routes, int at, int link, int router) {
    if (router == routes.target) return std::nullopt;
    Steps path = path_without(routes, at, link, router);
    Ints routers(router >= 0, router);

    // The first node of the path that is in the target's Q-space.
    size_t q = 0;
    while (q < path.size() && may_meet(routes, path[q].head, link, routers)) q++;
    if (q == path.size()) return std::nullopt;

    Backup backup{path[0], {}};
    for (size_t here = 0; here < q;) {
        // The farthest node of this one's P-space, or else the next step.
        size_t p = q;
        while (p > here && may_meet(*igp_.routes(path[p].head), path[here].head, link, routers))
            p--;
        backup.segments.push_back(p > here ? Segment{path[p].head} : path[here + 1]);
        here = std::max(p, here + 1);
    }
    return backup;
}

}  // namespace ftroute::routing
