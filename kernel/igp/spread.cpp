#include "spread.hpp"

#include <climits>
#include <cmath>
#include <utility>

namespace ftroute {
namespace {

// Equal distances that were summed in different orders must not pass for unequal.
constexpr double ROUNDING = 1e-12;
constexpr int UNSETTLED = INT_MAX;
constexpr size_t MOST_KEPT_BYTES = size_t(256) << 20;

bool is_as_short(double way, double distance) { return way <= distance * (1 + ROUNDING); }

}  // namespace

Spreader::Spreader(int nodes, const Ints &u, const Ints &v, const Reals &costs, const Ints &lans,
                   const Ints &barred, const Ints &down, double cost_unit)
    : leaving_(std::max(nodes, 0)), roles_(leaving_.size(), ROUTER), costs_(costs), down_(u.size()),
      is_whole_(down.empty()), cost_unit_(cost_unit), calm_(costs.size() + FIGURES),
      is_in_region_(leaving_.size()), is_waiting_(leaving_.size()), handed_(leaving_.size()) {
    require(v.size() == u.size() && costs.size() == 2 * u.size(),
            "every link needs ends and costs");
    auto checked = [&](int node) {
        require(0 <= node && node < nodes, "no such node");
        return node;
    };
    for (int node : lans) roles_[checked(node)] = LAN;
    for (int arc = 0; arc < int(costs.size()); arc++) {
        int tail = checked(arc % 2 ? v[arc / 2] : u[arc / 2]);
        int head = checked(arc % 2 ? u[arc / 2] : v[arc / 2]);
        require(costs[arc] > 0 || (costs[arc] == 0 && roles_[tail] == LAN),
                "a cost is not positive");
        tails_.push_back(tail);
        if (tail != head) leaving_[tail].push_back({head, arc, costs[arc], costs[arc ^ 1]});
    }
    for (int node : barred) roles_[checked(node)] = BARRED;
    for (int link : down) {
        require(0 <= link && size_t(link) < down_.size(), "a failed link is not a link");
        down_[link] = true;
    }
}

void Spreader::add(int target, const Ints &sources, const Reals &volumes) {
    require(is_node(target) && are_nodes(sources) && volumes.size() == sources.size(),
            "the traffic is misshapen");
    Destination destination{target, sources, volumes, std::vector<bool>(down_.size()), {}};
    Paths paths = find_paths(destination);

    double *figures = &calm_[costs_.size()];
    figures[ADDED_COST] += std::rint(paths.added_cost / cost_unit_);
    for (const Place &place : paths.places) {
        if (place.sent && place.distance == INFINITY) {
            figures[LOST] += place.sent;
            figures[LOST_PAIRS]++;
            figures[CUT_PAIRS]++;
        }
        for (int i = place.first_hop; place.held && i < place.past_hop; i++) {
            calm_[paths.hops[i].arc] += std::rint(place.held * paths.hops[i].share);
            destination.carries[paths.hops[i].arc / 2] = true;
        }
    }
    std::optional<Paths> whole;
    if (!is_whole_) whole = search(target, std::vector<char>(down_.size()));
    for (size_t i = 0; i < sources.size(); i++) {
        double distance = (whole ? *whole : paths).places[sources[i]].distance;
        if (distance < INFINITY) whole_cost_ += volumes[i] * distance;
    }
    kept_bytes_ += paths.places.size() * sizeof(Place) + paths.hops.capacity() * sizeof(Hop);
    if (kept_bytes_ <= MOST_KEPT_BYTES) destination.kept = std::move(paths);
    destinations_.push_back(std::move(destination));
}

Reals Spreader::totals(const std::vector<Ints> &sets) {
    std::vector<Ints> further(sets.size());
    Reals totals;
    totals.reserve(sets.size() * calm_.size());
    for (size_t set = 0; set < sets.size(); set++) {
        for (int link : sets[set]) {
            require(0 <= link && size_t(link) < down_.size(), "a failed link is not a link");
            if (!down_[link]) further[set].push_back(link);
        }
        totals.insert(totals.end(), calm_.begin(), calm_.end());
    }
    // Target by target, so that its paths are found once and stay in the processor's cache.
    for (Destination &destination : destinations_) {
        std::optional<Paths> found;
        std::optional<Paths> &paths = destination.kept ? destination.kept : found;
        auto carries = [&](int link) -> bool { return destination.carries[link]; };
        for (size_t set = 0; set < sets.size(); set++) {
            if (!any_of(further[set], carries)) continue;
            if (!paths) paths = find_paths(destination);
            for (int link : further[set]) down_[link] = true;
            reroute(*paths, further[set], &totals[set * calm_.size()]);
            for (int link : further[set]) down_[link] = false;
        }
    }
    return totals;
}

Reals Spreader::shares(int target, const Ints &sources, int arc) {
    require(is_node(target) && are_nodes(sources), "the traffic is misshapen");
    Paths paths = search(target, down_);
    Reals crossing(leaving_.size()), shares;
    for (int node : order_) {
        new_hops_.clear();
        append_hops(paths, node, new_hops_);
        for (const Hop &hop : new_hops_)
            crossing[node] += hop.share * (hop.arc == arc ? 1 : crossing[hop.head]);
    }
    for (int source : sources) shares.push_back(crossing[source]);
    return shares;
}

bool Spreader::are_nodes(const Ints &nodes) const {
    return std::all_of(nodes.begin(), nodes.end(), [&](int node) { return is_node(node); });
}

Spreader::Paths Spreader::find_paths(const Destination &destination) {
    std::optional<Paths> whole;
    if (!is_whole_) whole = search(destination.target, std::vector<char>(down_.size()));
    Paths paths = search(destination.target, down_);
    for (size_t i = 0; i < destination.sources.size(); i++) {
        Place &source = paths.places[destination.sources[i]];
        source.held = source.sent = destination.volumes[i];
        if (!whole || source.distance == INFINITY) continue;
        source.gained = source.distance - whole->places[destination.sources[i]].distance;
        paths.added_cost += source.sent * source.gained;
    }
    paths.hops.reserve(order_.size());
    for (auto node = order_.rbegin(); node != order_.rend(); node++) {
        Place &place = paths.places[*node];
        place.first_hop = paths.hops.size();
        append_hops(paths, *node, paths.hops);
        place.past_hop = paths.hops.size();
        for (int i = place.first_hop; i < place.past_hop; i++)
            paths.places[paths.hops[i].head].held += place.held * paths.hops[i].share;
    }
    return paths;
}

Spreader::Paths Spreader::search(int target, const std::vector<char> &down) {
    Paths paths{target, std::vector<Place>(leaving_.size()), {}};
    region_.clear();
    for (int node = 0; node < int(leaving_.size()); node++)
        if (node != target) region_.push_back(node);
    settle(paths, down, 1);
    return paths;
}

void Spreader::settle(Paths &paths, const std::vector<char> &down, int first_rank) {
    std::vector<Place> &places = paths.places;
    auto is_open = [&](int node) { return roles_[node] != BARRED || node == paths.target; };
    auto offer = [&](int node) {
        double reach = places[node].distance;
        // A LAN is as near as the routers that it leads to, and must come after them all.
        if (roles_[node] == LAN) reach = std::nextafter(reach * (1 + ROUNDING), INFINITY);
        offers_.emplace(reach, node);
    };
    for (int node : region_) places[node].rank = UNSETTLED;
    for (int node : region_) {
        double best = INFINITY;
        for (const Arc &arc : leaving_[node])
            if (places[arc.head].rank != UNSETTLED && !down[arc.number / 2] && is_open(arc.head))
                best = std::min(best, places[arc.head].distance + arc.cost);
        places[node].distance = best;
        if (best < INFINITY) offer(node);
        work_ += leaving_[node].size();
    }
    order_.clear();
    while (!offers_.empty()) {
        int node = offers_.take().second;
        if (places[node].rank != UNSETTLED) continue;
        places[node].rank = first_rank + order_.size();
        order_.push_back(node);
        if (!is_open(node)) continue;
        for (const Arc &arc : leaving_[node]) {
            Place &behind = places[arc.head];
            double reach = places[node].distance + arc.cost_back;
            if (behind.rank != UNSETTLED || !(reach < behind.distance) || down[arc.number / 2])
                continue;
            behind.distance = reach;
            offer(arc.head);
        }
    }
}

void Spreader::append_hops(const Paths &paths, int node, std::vector<Hop> &hops) const {
    auto is_next = [&](int tail, const Arc &arc) {
        const Place &here = paths.places[tail], &there = paths.places[arc.head];
        return is_as_short(there.distance + arc.cost, here.distance) && there.rank < here.rank &&
               !down_[arc.number / 2] && (roles_[arc.head] != BARRED || arc.head == paths.target);
    };
    size_t first = hops.size();
    double in_all = 0;
    for (const Arc &arc : leaving_[node]) {
        if (!is_next(node, arc)) continue;
        double routers = 1;
        if (roles_[arc.head] == LAN && arc.head != paths.target)
            routers = std::count_if(leaving_[arc.head].begin(), leaving_[arc.head].end(),
                                    [&](const Arc &exit) { return is_next(arc.head, exit); });
        hops.push_back({arc.head, arc.number, routers});
        in_all += routers;
    }
    for (size_t i = first; i < hops.size(); i++) hops[i].share /= in_all;
}

void Spreader::find_region(const Paths &paths, const Ints &failed) {
    region_.clear();
    auto take_if_behind = [&](int tail, int head, double cost) {
        if (is_in_region_[tail] || tail == paths.target) return;
        double distance = paths.places[tail].distance;
        if (distance == INFINITY || !is_as_short(paths.places[head].distance + cost, distance))
            return;
        is_in_region_[tail] = true;
        region_.push_back(tail);
    };
    for (int link : failed)
        for (int arc : {2 * link, 2 * link + 1})
            take_if_behind(tails_[arc], tails_[arc ^ 1], costs_[arc]);
    for (size_t i = 0; i < region_.size(); i++)
        for (const Arc &arc : leaving_[region_[i]])
            take_if_behind(arc.head, region_[i], arc.cost_back);
}

void Spreader::reroute(Paths &paths, const Ints &failed, double *totals) {
    std::vector<Place> &places = paths.places;
    find_region(paths, failed);

    // No traffic enters the region from outside, so all that it sent can be taken back.
    before_.clear();
    for (int node : region_) {
        const Place &place = before_.emplace_back(places[node]);
        for (int i = place.first_hop; i < place.past_hop; i++) {
            const Hop &hop = paths.hops[i];
            totals[hop.arc] -= std::rint(place.held * hop.share);
            if (!is_in_region_[hop.head]) hand(paths, hop.head, -place.held * hop.share);
        }
    }
    settle(paths, down_, places.size());
    for (auto node = order_.rbegin(); node != order_.rend(); node++) {
        double held = places[*node].sent + std::exchange(handed_[*node], 0);
        if (!held) continue;
        new_hops_.clear();
        append_hops(paths, *node, new_hops_);
        for (const Hop &hop : new_hops_) {
            totals[hop.arc] += std::rint(held * hop.share);
            hand(paths, hop.head, held * hop.share);
        }
    }

    double *figures = totals + costs_.size();
    double added_cost = paths.added_cost;
    for (size_t i = 0; i < region_.size(); i++) {
        Place &place = places[region_[i]];
        if (place.distance < INFINITY) {
            added_cost += place.sent * (place.distance - before_[i].distance);
        } else if (place.sent) {
            added_cost -= place.sent * place.gained;
            figures[LOST] += place.sent;
            figures[LOST_PAIRS]++;
            figures[CUT_PAIRS]++;
        }
        place = before_[i];
        is_in_region_[region_[i]] = false;
    }
    figures[ADDED_COST] +=
        std::rint(added_cost / cost_unit_) - std::rint(paths.added_cost / cost_unit_);
    pass_on(paths, totals);
}

void Spreader::hand(const Paths &paths, int node, double amount) {
    handed_[node] += amount;
    if (is_in_region_[node] || is_waiting_[node]) return;
    is_waiting_[node] = true;
    waiting_.emplace(paths.places[node].rank, node);
}

void Spreader::pass_on(const Paths &paths, double *totals) {
    while (!waiting_.empty()) {
        int node = waiting_.top().second;
        waiting_.pop();
        is_waiting_[node] = false;
        const Place &place = paths.places[node];
        double more = std::exchange(handed_[node], 0);
        for (int i = place.first_hop; more && i < place.past_hop; i++) {
            const Hop &hop = paths.hops[i];
            totals[hop.arc] +=
                std::rint((place.held + more) * hop.share) - std::rint(place.held * hop.share);
            hand(paths, hop.head, more * hop.share);
            work_++;
        }
    }
}

}  // namespace ftroute
