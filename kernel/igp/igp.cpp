#include "igp.hpp"

#include <tuple>
#include <utility>

namespace ftroute::routing {
namespace {

// Equal distances that were summed in different orders must not pass for unequal.
constexpr double ROUNDING = 1e-12;
constexpr size_t USUAL_REGION = 64;
// Each takes some 25 bytes.
constexpr size_t MOST_KEPT_PLACES = 16'000'000;

bool is_as_short(double way, double distance) { return way <= distance * (1 + ROUNDING); }

// Whether an arc of this cost is on a shortest path.
bool is_tight(const Place &tail, const Place &head, double cost) {
    return tail.stage == head.stage && tail.stage != UNREACHED &&
           is_as_short(head.distance + cost, tail.distance);
}

bool are_below(const Ints &numbers, size_t limit) {
    return !any_of(numbers, [&](int number) { return size_t(number) >= limit; });
}

// For each number up to `count`, how many of the sorted values are less.
Ints first_of_each(const Ints &sorted, int count) {
    Ints firsts;
    for (int value = 0; value <= count; value++)
        firsts.push_back(std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin());
    return firsts;
}

}  // namespace

Igp::Igp(Layout layout)
    : layout_(std::move(layout)), first_places_(first_of_each(layout_.nodes, nodes())),
      first_wires_(first_of_each(layout_.links, links())), tails_(layout_.arc_costs.size()),
      leaving_(layout_.nodes.size()), is_lan_(nodes()), is_overloaded_(nodes()),
      is_barred_(leaving_.size()), is_in_region_(nodes()), is_thinned_(nodes()),
      none_down_(links()), kept_(nodes()) {
    const Layout &given = layout_;
    size_t places = leaving_.size(), wires = given.links.size();
    require(given.areas.size() == places && are_below(given.nodes, nodes()) &&
                are_below(given.homes, places) && are_below(given.barred, places) &&
                are_below(given.lans, nodes()) && are_below(given.overloaded, nodes()),
            "the places are misshapen");
    require(given.lows.size() == wires && given.highs.size() == wires &&
                given.costs.size() == 2 * wires && are_below(given.links, links()) &&
                are_below(given.lows, places) && are_below(given.highs, places) &&
                are_below(given.last_resorts, wires),
            "the wires are misshapen");
    for (int node : given.lans) is_lan_[node] = true;
    for (int node : given.overloaded) is_overloaded_[node] = true;
    for (int place : given.barred) is_barred_[place] = true;
    std::vector<bool> is_last_resort(wires);
    for (int wire : given.last_resorts) is_last_resort[wire] = true;
    for (size_t way = 0; way < 2 * wires; way++) {
        int wire = way / 2, arc = 2 * given.links[wire] + way % 2;
        int tail = given.lows[wire], head = given.highs[wire];
        if (way % 2) std::swap(tail, head);
        double cost = given.costs[way];
        require(cost > 0 || (cost == 0 && is_lan(node_at(tail))), "a cost is not positive");
        tails_[arc] = node_at(tail);
        if (tail != head)
            leaving_[tail].push_back({head, arc, is_last_resort[wire], cost, given.costs[way ^ 1]});
    }
    // Of equal paths, a packet takes that whose first step leaves the least to go.
    for (auto &arcs : leaving_)
        sort_by(arcs, [](const Arc &arc) { return std::tuple(-arc.cost, arc.head, +arc.number); });
}

Igp Igp::without(const Ints &failed) const {
    Down down = marked(failed);
    Igp rest(layout_);
    for (auto &arcs : rest.leaving_)
        erase_if(arcs, [&](const Arc &arc) { return down[arc.number / 2]; });
    return rest;
}

int Igp::checked(int node) const {
    require(0 <= node && node < nodes(), "no such node");
    return node;
}

Down Igp::marked(const Ints &failed) const {
    require(are_below(failed, links()), "a failed link is not a link");
    Down down(links());
    for (int link : failed) down[link] = true;
    return down;
}

Routes Igp::blank(int target) const {
    return {checked(target), std::vector<Place>(leaving_.size()), {}, {}};
}

std::shared_ptr<Routes> Igp::routes(int target) {
    if (kept_[checked(target)]) return kept_[target];
    if (kept_targets_.size() * leaving_.size() > MOST_KEPT_PLACES) {
        kept_[kept_targets_.front()].reset();
        kept_targets_.pop_front();
    }
    int64_t before = work;
    kept_[target] = std::make_shared<Routes>(blank(target));
    settle(*kept_[target], first_integers(nodes()), none_down_);
    kept_targets_.push_back(target);
    work = before;
    return kept_[target];
}

Mark Igp::mark(Routes &routes, int node) const {
    const Place &start = route(routes, node);
    Mark mark{start.stage, start.distance, -1};
    int beyond = hops(routes, node)->head;
    require(beyond >= 0, "a router with no next hop has nothing to repair");
    for (int place = first_place(beyond); place < first_place(beyond + 1); place++)
        if (routes.places[place].stage == start.stage)
            mark.beyond = std::max(mark.beyond, routes.places[place].distance);
    return mark;
}

bool Igp::is_past(const Routes &routes, int node, const Mark &mark) const {
    const Place &here = route(routes, node);
    if (is_lan(node)) return false;
    if (here.stage != mark.stage) return here.stage < mark.stage;
    return !is_as_short(mark.distance, here.distance) && is_as_short(here.distance, mark.beyond);
}

void Igp::append_hops(const Routes &routes, int node, const Down &down, Steps &hops) const {
    int rank = route(routes, node).rank;
    auto is_next = [&](int tail, const Arc &arc) {
        const Place &head = routes.places[arc.head];
        return is_tight(routes.places[tail], head, arc.cost) && head.rank < rank &&
               !down[arc.number / 2] && head.is_open;
    };
    for (int place = first_place(node); place < first_place(node + 1); place++) {
        if (!routes.places[place].is_route) continue;
        for (const Arc &arc : leaving_[place]) {
            if (!is_next(place, arc)) continue;
            int head = node_at(arc.head);
            if (!is_lan(head) || head == routes.target) {
                hops.push_back({head, arc.number});
                continue;
            }
            for (const Arc &exit : leaving_[arc.head])
                if (is_next(arc.head, exit))
                    hops.push_back({node_at(exit.head), arc.number, exit.number});
        }
    }
}

const Step *Igp::hops(Routes &routes, int node) const {
    routes.first_hop.resize(nodes(), -1);
    if (routes.first_hop[node] < 0) {
        routes.first_hop[node] = routes.hops.size();
        append_hops(routes, node, none_down_, routes.hops);
        routes.hops.emplace_back();
    }
    return &routes.hops[routes.first_hop[node]];
}

bool Igp::has_backbone_link(int node, const Down &down) const {
    int place = first_place(node);
    return !layout_.areas[place] &&
           any_of(leaving_[place], [&](const Arc &arc) { return !down[arc.number / 2]; });
}

bool Igp::has_backbone_neighbour(int node, const Down &down) const {
    int place = first_place(node);
    auto leads_away = [&](const Arc &arc) { return !down[arc.number / 2] && arc.head != place; };
    auto reaches_router = [&](const Arc &arc) {
        return leads_away(arc) &&
               (!is_lan(node_at(arc.head)) || any_of(leaving_[arc.head], leads_away));
    };
    return !layout_.areas[place] && !is_lan(node) && any_of(leaving_[place], reaches_router);
}

bool Igp::keeps_a_hop(Routes &routes, int node, const Down &down) const {
    for (const Step *hop = hops(routes, node); hop->arc >= 0; hop++)
        if (!is_in_region_[hop->head] && dead_link(*hop, down) < 0) return true;
    return false;
}

Ints Igp::find_region(Routes &routes, const Ints &failed, const Down &down, Ints *thinned) {
    // `changed` has the region, and each LAN as often as it loses a way out.
    Ints region, changed;
    region.reserve(USUAL_REGION);
    changed.reserve(USUAL_REGION);
    bool may_thin = thinned && !has_areas();
    // Then a node with no tie has just the one next hop, and there is no need to look for another.
    bool is_plain = layout_.lans.empty() && layout_.barred.empty();
    auto take = [&](int node, bool is_behind_lan = false) {
        if (is_in_region_[node]) return;
        if (may_thin && (!is_plain || routes.places[node].is_tied) &&
            keeps_a_hop(routes, node, down)) {
            if (!std::exchange(is_thinned_[node], true)) thinned->push_back(node);
            if (is_lan(node) && !is_behind_lan) changed.push_back(node);
            return;
        }
        is_in_region_[node] = true;
        region.push_back(node);
        changed.push_back(node);
    };
    auto is_behind = [&](int tail, int head, double cost) {
        return is_tight(routes.places[tail], routes.places[head], cost) &&
               (has_areas() || tail != routes.target);
    };
    // A border router that loses the backbone plays another part, whatever its own paths were.
    auto take_if_cut_off = [&](int place) {
        int node = node_at(place);
        if (areas_of(node) > 1 && !has_backbone_neighbour(node, down)) take(node);
    };
    for (int link : failed) {
        for (int wire = first_wires_[link]; wire < first_wires_[link + 1]; wire++) {
            int low = layout_.lows[wire], high = layout_.highs[wire];
            if (is_behind(low, high, layout_.costs[2 * wire])) take(node_at(low));
            if (is_behind(high, low, layout_.costs[2 * wire + 1])) take(node_at(high));
            if (!thinned || !has_areas() || layout_.areas[low]) continue;
            for (int end : {low, high}) {
                take_if_cut_off(end);
                if (is_lan(node_at(end)))
                    for (const Arc &arc : leaving_[end]) take_if_cut_off(arc.head);
            }
        }
    }
    for (size_t i = 0; i < changed.size(); i++) {
        int node = changed[i];
        for (int place = first_place(node); place < first_place(node + 1); place++)
            for (const Arc &arc : leaving_[place])
                if (is_behind(arc.head, place, arc.cost_back) && !down[arc.number / 2])
                    take(node_at(arc.head), !is_in_region_[node]);
    }
    if (thinned) {
        for (int node : *thinned) is_thinned_[node] = false;
        erase_if(*thinned, [&](int node) { return is_in_region_[node]; });
    }
    for (int node : region) is_in_region_[node] = false;
    bool is_all = thinned && has_areas() && may_attract(routes, region, down);
    if (is_all) return first_integers(nodes());
    return region;
}

// A router that loses a dear route inside the target's area may offer a third area a cheaper one,
// and so draw traffic from outside the region. So may one that is overloaded but attached, since it
// then becomes a way out of level 1.
bool Igp::may_attract(Routes &routes, const Ints &region, const Down &down) {
    auto is_inside = [&](int node) { return route(routes, node).stage == HOME_AREA; };
    auto may_open = [&](int node) {
        return areas_of(node) > 1 && is_barred_[first_place(node) + 1] && is_inside(node) &&
               !contains(layout_.unattached, node);
    };
    // A trial would settle places outside the region that had no route, and not put them back.
    if (layout_.has_levels && any_of(region, may_open)) return true;
    Ints borders;
    for (int node : region)
        if (areas_of(node) > 2 && is_inside(node)) borders.push_back(node);
    if (borders.empty()) return false;
    Converged trial(*this, routes, region, down);
    return !std::all_of(borders.begin(), borders.end(), is_inside);
}

Ints Igp::downstream(const Routes &routes, Ints nodes) const {
    sort_by(nodes, [&](int node) { return -route(routes, node).rank; });
    return nodes;
}

void Igp::offer(Routes &routes, int place, Stage stage, double distance) {
    Place &offered = routes.places[place];
    if (offered.rank != UNSETTLED || stage > offered.stage) return;
    if (stage == offered.stage) {
        if (!is_as_short(distance, offered.distance)) return;
        offered.is_tied = is_as_short(offered.distance, distance);
        if (distance >= offered.distance) return;
    }
    offered.stage = stage;
    offered.distance = distance;
    // A LAN is as near as the routers that it leads to, and must come after them all.
    if (is_lan(node_at(place))) distance = std::nextafter(distance * (1 + ROUNDING), INFINITY);
    offers_[stage].emplace(distance, place);
}

Ints Igp::settle(Routes &routes, const Ints &region, const Down &down) {
    std::vector<Place> &places = routes.places;
    for (int node : region)
        for (int place = first_place(node); place < first_place(node + 1); place++)
            places[place] = {};
    for (int node : region) {
        for (int place = first_place(node); place < first_place(node + 1); place++) {
            bool is_backbone = !layout_.areas[place];
            if (node == routes.target && place == layout_.homes[node])
                offer(routes, place, is_backbone ? BACKBONE : HOME_AREA, 0);
            if (layout_.has_levels && !is_backbone && has_backbone_neighbour(node, down) &&
                !contains(layout_.unattached, node))
                offer(routes, place, OTHER_AREA, 0);
            work += leaving_[place].size();
            if (int(region.size()) == nodes()) continue;
            Place best;
            for (const Arc &arc : leaving_[place]) {
                const Place &head = places[arc.head];
                if (!head.is_open || head.stage > best.stage) continue;
                double reach = head.distance + arc.cost;
                if ((head.stage < best.stage || reach < best.distance) && !down[arc.number / 2])
                    best = {reach, UNSETTLED, head.stage};
            }
            if (best.stage != UNREACHED) offer(routes, place, best.stage, best.distance);
        }
    }

    Ints order;
    order.reserve(region.size());
    int rank = int(region.size()) == nodes() ? 0 : places.size();
    for (Stage stage : {HOME_AREA, BACKBONE, OTHER_AREA}) {
        while (!offers_[stage].empty()) {
            int place = offers_[stage].take().second;
            if (places[place].rank != UNSETTLED) continue;
            places[place].rank = rank++;
            take_route(routes, place, down, order);
            // A router that offers a way out of level 1 is used for that, even if it is overloaded.
            bool is_way_out = layout_.has_levels && stage == OTHER_AREA && !places[place].distance;
            places[place].is_open =
                !is_barred_[place] || node_at(place) == routes.target || is_way_out;
            if (!places[place].is_open) continue;
            for (const Arc &arc : leaving_[place])
                if (places[arc.head].rank == UNSETTLED && !down[arc.number / 2])
                    offer(routes, arc.head, stage, places[place].distance + arc.cost_back);
        }
    }
    std::reverse(order.begin(), order.end());
    if (order.size() < region.size())
        for (int node : region)
            if (!route(routes, node).is_route) order.push_back(node);
    return order;
}

// Let a node go by a place that has just been settled, if it may, and tell its other areas.
void Igp::take_route(Routes &routes, int place, const Down &down, Ints &order) {
    int node = node_at(place);
    Place &settled = routes.places[place];
    if (const Place &first = route(routes, node); first.is_route) {
        settled.is_route = is_tight(first, settled, 0);
        return;
    }
    // A router that is on the backbone learns of other areas from there alone.
    if (settled.stage == OTHER_AREA && has_backbone_neighbour(node, down)) return;
    settled.is_route = true;
    order.push_back(node);

    int first = first_place(node), past = first_place(node + 1);
    if (past == first + 1 || settled.stage == OTHER_AREA) return;
    if (is_lan(node) && node != routes.target) return;
    if (layout_.has_levels) {
        offer(routes, first, BACKBONE, settled.distance);
    } else if (!layout_.areas[layout_.homes[node]] || has_backbone_link(node, down)) {
        for (int other = first; other < past; other++)
            offer(routes, other, layout_.areas[other] ? OTHER_AREA : BACKBONE, settled.distance);
    }
}

std::vector<std::pair<int, Steps>> Igp::rerouted(Routes &routes, const Ints &failed) {
    Down down = marked(failed);
    Ints suspects, region = find_region(routes, failed, down, &suspects);
    suspects.insert(suspects.end(), region.begin(), region.end());
    // The old next hops are stored now, while the routes are still the old ones.
    for (int node : suspects) hops(routes, node);
    Converged guard(*this, routes, region, down);
    std::vector<std::pair<int, Steps>> changed;
    Steps now;
    for (int node : suspects) {
        now.clear();
        append_hops(routes, node, down, now);
        const Step *old = hops(routes, node), *past = old;
        while (past->arc >= 0) past++;
        if (!std::equal(old, past, now.begin(), now.end())) changed.emplace_back(node, now);
    }
    return changed;
}

Ints Igp::threats(Routes &routes, int node, const Ints &links) const {
    // With areas, a failure far from a router's paths can make another border router the better.
    if (has_areas()) return links;
    Down is_wanted = marked(links);
    std::vector<bool> is_seen(nodes());
    Ints found, waiting{node};
    while (!waiting.empty()) {
        const Step *hop = hops(routes, waiting.back());
        for (waiting.pop_back(); hop->arc >= 0; hop++) {
            for (int arc : {hop->arc, hop->onward})
                if (arc >= 0 && std::exchange(is_wanted[arc / 2], false)) found.push_back(arc / 2);
            if (!is_seen[hop->head]) waiting.push_back(hop->head);
            is_seen[hop->head] = true;
        }
    }
    return found;
}

Igp::Converged::Converged(Igp &igp, Routes &routes, const Ints &region, const Down &down)
    : routes_(routes) {
    before_.reserve(region.size());
    for (int node : region)
        for (int place = igp.first_place(node); place < igp.first_place(node + 1); place++)
            before_.emplace_back(place, routes.places[place]);
    order = igp.settle(routes, region, down);
}

Igp::Converged::~Converged() {
    for (auto &[place, before] : before_) routes_.places[place] = before;
}

}  // namespace ftroute::routing
