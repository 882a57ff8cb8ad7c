#include "spread.hpp"

#include <utility>

namespace ftroute::routing {
namespace {

constexpr size_t MOST_KEPT_BYTES = size_t(256) << 20;
constexpr size_t CACHE_LINE = 64;
// With this many nodes or fewer for each set, most of a target's flows are going to be read.
constexpr size_t NODES_FOR_A_SET = 8;

// A compiler drops the call unless it is inline, as the function has no effect that it can see.
template <class T> [[gnu::always_inline]] inline void prefetch(const std::vector<T> &values) {
    for (size_t byte = 0; byte < values.size() * sizeof(T); byte += CACHE_LINE)
        __builtin_prefetch(reinterpret_cast<const char *>(values.data()) + byte);
}

}  // namespace

Spreader::Spreader(Igp &igp, Forwarder *forwarder, Forwarder::Labels labels, const Ints &window,
                   double cost_unit)
    : igp_(igp), forwarder_(forwarder), labels_(std::move(labels)),
      unknown_(forwarder ? window : Ints{}), known_(igp.marked(forwarder ? Ints{} : window)),
      down_(igp.marked(window)), cost_unit_(cost_unit), calm_(2 * igp.links() + FIGURES),
      is_in_region_(igp.nodes()), is_waiting_(igp.nodes()), handed_(igp.nodes()) {}

void Spreader::add(int target, const Ints &sources, const Reals &volumes) {
    require(volumes.size() == sources.size(), "the traffic is misshapen");
    // With areas, a link can sway a router's choice and yet carry nothing.
    std::vector<bool> needs(igp_.links(), igp_.has_areas());
    Destination destination{target, sources, volumes, {}, {}, {}};
    Flows flows = find_flows(destination, known_, calm_.data());
    for (const Holding &node : flows.nodes) {
        for (int i = node.first_move; node.held && i < node.past_move; i++)
            if (flows.moves[i].arc != NONE) needs[flows.moves[i].arc / 2] = true;
        if (node.sent && !std::isnan(node.usual_cost)) whole_cost_ += node.sent * node.usual_cost;
    }

    if (!unknown_.empty()) {
        reroute(flows, unknown_, [&](const Ints &order) {
            // Any failure may cut the path that a lost demand missed. And a router repairs in
            // another way if its own link into a LAN fails, though the way out was dead already.
            bool needs_all = igp_.has_lans();
            for (int node : order) {
                const Holding &each = flows.nodes[node];
                needs_all |= each.held && each.lost && !each.is_cut;
            }
            for (int link : detour_needs_) needs.at(link) = true;
            if (needs_all && !order.empty()) needs.assign(needs.size(), true);
        });
        destination.of_window = changes_;
        for (auto [place, amount] : changes_) {
            if (place < 2 * igp_.links()) needs[place / 2] = true;
            calm_[place] += amount;
        }
    }
    destination.needs = std::move(needs);
    kept_bytes_ += flows.nodes.size() * (sizeof(Holding) + sizeof(Place));
    kept_bytes_ += flows.moves.capacity() * sizeof(Move);
    if (kept_bytes_ <= MOST_KEPT_BYTES) destination.kept = std::move(flows);
    destinations_.push_back(std::move(destination));
}

Reals Spreader::totals(const std::vector<Ints> &sets) {
    std::vector<Ints> further(sets.size());
    Reals totals;
    totals.reserve(sets.size() * calm_.size());
    for (size_t set = 0; set < sets.size(); set++) {
        for (int link : sets[set]) {
            require(0 <= link && link < igp_.links(), "a failed link is not a link");
            if (!down_[link]) further[set].push_back(link);
        }
        totals.insert(totals.end(), calm_.begin(), calm_.end());
    }
    // Target by target, so that its paths are found once and stay in the processor's cache.
    Ints failed;
    for (Destination &destination : destinations_) {
        std::optional<Flows> found;
        std::optional<Flows> &flows = destination.kept ? destination.kept : found;
        if (flows && flows->nodes.size() <= NODES_FOR_A_SET * sets.size()) {
            prefetch(flows->nodes);
            prefetch(flows->moves);
            prefetch(flows->routes->places);
        }
        auto is_needed = [&](int link) -> bool { return destination.needs[link]; };
        for (size_t set = 0; set < sets.size(); set++) {
            if (!any_of(further[set], is_needed)) continue;
            if (!flows) flows = find_flows(destination, known_, nullptr);
            double *changed = &totals[set * calm_.size()];
            failed = unknown_;
            failed.insert(failed.end(), further[set].begin(), further[set].end());
            for (int link : further[set]) down_[link] = true;
            reroute(*flows, failed);
            for (int link : further[set]) down_[link] = false;
            for (auto [place, amount] : changes_) changed[place] += amount;
            for (auto [place, amount] : destination.of_window) changed[place] -= amount;
        }
    }
    return totals;
}

Reals Spreader::shares(int target, const Ints &sources, int arc) {
    Destination destination{target, sources, Reals(sources.size(), 1), {}, {}, {}};
    Flows flows = find_flows(destination, known_, nullptr);
    Reals crossing(igp_.nodes());
    auto find_crossing = [&](const Ints &order) {
        for (auto node = order.rbegin(); node != order.rend(); node++) {
            double share = 0;
            for (int i = flows.nodes[*node].first_move; i < flows.nodes[*node].past_move; i++) {
                const Move &move = flows.moves[i];
                share += move.share * (move.arc == arc);
                if (move.head >= 0) share += move.share * crossing[move.head];
            }
            crossing[*node] = share;
        }
    };
    find_crossing(igp_.downstream(*flows.routes, first_integers(igp_.nodes())));
    reroute(flows, unknown_, find_crossing);
    Reals shares;
    for (int source : sources) shares.push_back(crossing[source]);
    return shares;
}

Spreader::Flows Spreader::find_flows(const Destination &destination, const Down &down,
                                     double *totals) {
    Flows flows;
    flows.nodes.resize(igp_.nodes());
    bool is_whole = std::find(down.begin(), down.end(), true) == down.end();
    if (!is_whole) {
        Flows whole =
            find_flows({destination.target, {}, {}, {}, {}, {}}, igp_.marked({}), nullptr);
        for (int node = 0; node < igp_.nodes(); node++)
            flows.nodes[node].usual_cost = whole.nodes[node].usual_cost;
    }
    flows.routes = std::make_shared<Routes>(igp_.blank(destination.target));
    Ints order = igp_.settle(*flows.routes, first_integers(igp_.nodes()), down);
    for (size_t i = 0; i < destination.sources.size(); i++) {
        Holding &source = flows.nodes[igp_.checked(destination.sources[i])];
        source.held = source.sent = destination.volumes[i];
    }
    flows.moves.reserve(order.size());
    for (int node : order) {
        add_moves(flows, node, down, nullptr);
        const Holding &tail = flows.nodes[node];
        for (int i = tail.first_move; i < tail.past_move; i++) {
            const Move &move = flows.moves[i];
            if (move.head >= 0) flows.nodes[move.head].held += tail.held * move.share;
            if (totals && move.arc != NONE) totals[move.arc] += std::rint(tail.held * move.share);
        }
    }
    appraise(flows, order, down, true);

    double figures[FIGURES] = {};
    for (Holding &node : flows.nodes) {
        if (is_whole && node.lost < 1) node.usual_cost = node.cost / (1 - node.lost);
        flows.added_cost += count(node, 1, figures);
        flows.wastes_a_path |= node.lost && !node.is_cut;
    }
    figures[ADDED_COST] = std::rint(flows.added_cost / cost_unit_);
    for (int i = 0; totals && i < FIGURES; i++) totals[2 * igp_.links() + i] += figures[i];
    return flows;
}

// The routes know of what is `down`, unless the links that have `failed` are given.
void Spreader::add_moves(Flows &flows, int node, const Down &down, const Ints *failed) {
    Routes &routes = *flows.routes;
    Moves &moves = flows.moves;
    flows.nodes[node].first_move = moves.size();
    hops_.clear();
    igp_.append_hops(routes, node, down, hops_);
    for (const Step &hop : hops_) {
        double share = 1.0 / hops_.size(), cost = igp_.cost(hop.arc);
        if (hop.onward >= 0) {
            moves.push_back({NONE, hop.onward, share, 0});
            cost += igp_.cost(hop.onward);
        }
        moves.push_back({hop.head, hop.arc, share, share * cost});
    }
    bool is_stuck = hops_.empty() && node != routes.target;
    if (is_stuck && failed) {
        Forwarder::Result repaired =
            forwarder_->follow({node, routes.target, *failed, down, &is_in_region_, labels_});
        moves.insert(moves.end(), repaired.moves.begin(), repaired.moves.end());
        detour_needs_.insert(detour_needs_.end(), repaired.needs.begin(), repaired.needs.end());
    } else if (is_stuck) {
        moves.push_back({DROPPED, NONE, 1, 0});
    }
    flows.nodes[node].past_move = moves.size();
}

void Spreader::appraise(Flows &flows, const Ints &order, const Down &down, bool is_converged) {
    if (is_converged && !igp_.has_areas()) {
        // All of a node's paths are as long, and it loses its traffic only if it has none.
        for (int node : order) {
            const Place &route = flows.routes->places[node];
            Holding &tail = flows.nodes[node];
            tail.lost = tail.is_cut = !route.is_route;
            tail.cost = route.is_route ? route.distance : 0;
        }
        return;
    }
    for (auto node = order.rbegin(); node != order.rend(); node++) {
        Holding &tail = flows.nodes[*node];
        double arriving = *node == flows.routes->target;
        tail.lost = tail.cost = 0;
        for (int i = tail.first_move; i < tail.past_move; i++) {
            const Move &move = flows.moves[i];
            if (move.head == DROPPED) tail.lost += move.share;
            if (move.head < 0) continue;
            const Holding &head = flows.nodes[move.head];
            tail.lost += move.share * head.lost;
            tail.cost += move.cost * (1 - head.lost) + move.share * head.cost;
            arriving += 1 - head.lost;
        }
        // Shares may not add up to exactly 1.
        if (!arriving) tail.lost = 1;
    }
    find_cuts(flows, order, down);
}

void Spreader::find_cuts(Flows &flows, const Ints &nodes, const Down &down) {
    Ints doubted;
    for (int node : nodes) {
        flows.nodes[node].is_cut = flows.nodes[node].lost == 1;
        if (flows.nodes[node].is_cut) doubted.push_back(node);
    }
    auto each_neighbour = [&](int node, auto visit) {
        for (int place = igp_.first_place(node); place < igp_.first_place(node + 1); place++) {
            igp_.work += igp_.leaving(place).size();
            for (const Igp::Arc &arc : igp_.leaving(place))
                if (!down[arc.number / 2]) visit(igp_.node_at(arc.head));
        }
    };
    auto relays = [&](int node) {
        return !flows.nodes[node].is_cut &&
               (node == flows.routes->target || !igp_.is_overloaded(node));
    };
    Ints joined;
    auto join = [&](int node) {
        if (std::exchange(flows.nodes[node].is_cut, false) && relays(node)) joined.push_back(node);
    };
    for (int node : doubted)
        each_neighbour(node, [&](int neighbour) {
            if (relays(neighbour)) join(node);
        });
    for (size_t i = 0; i < joined.size(); i++) each_neighbour(joined[i], join);
}

double Spreader::count(const Holding &node, double sign, double *figures) {
    if (!node.sent) return 0;
    if (node.lost) {
        figures[LOST] += sign * std::rint(node.sent * node.lost);
        figures[LOST_PAIRS] += sign;
        figures[CUT_PAIRS] += sign * node.is_cut;
    }
    if (std::isnan(node.usual_cost)) return 0;
    return sign * node.sent * (node.cost - (1 - node.lost) * node.usual_cost);
}

void Spreader::reroute(Flows &flows, const Ints &failed, const Inspect &inspect) {
    require(!std::exchange(is_busy_, true), "these loads were interrupted; work them out afresh");
    Routes &routes = *flows.routes;
    thinned_.clear();
    changes_.clear();
    // Under a repair, what a node loses and what its paths cost depend on all that lies ahead.
    Ints region = igp_.find_region(routes, failed, down_, forwarder_ ? nullptr : &thinned_);
    // Such a node's path may be cut anywhere.
    if (flows.wastes_a_path) region = first_integers(igp_.nodes());
    for (int node : region) is_in_region_[node] = true;

    // Take back all that those nodes sent. The region starts afresh from its own traffic.
    double figures[FIGURES] = {};
    double added_cost = flows.added_cost;
    before_.clear();
    for (const Ints *nodes : {&region, &thinned_}) {
        for (int node : *nodes) {
            before_.emplace_back(node, flows.nodes[node]);
            added_cost += count(flows.nodes[node], -1, figures);
            send(flows, node, -1);
        }
    }

    std::optional<Igp::Converged> converged;
    if (!forwarder_) converged.emplace(igp_, routes, region, down_);
    Ints order = converged ? std::move(converged->order) : igp_.downstream(routes, region);
    size_t calm_moves = flows.moves.size();
    detour_needs_.clear();
    for (int node : thinned_) {
        add_moves(flows, node, down_, nullptr);
        send(flows, node, 1);
    }
    for (int node : order) {
        Holding &tail = flows.nodes[node];
        tail.held = tail.sent + std::exchange(handed_[node], 0);
        tail.past_move = tail.first_move;
        if (tail.held) add_moves(flows, node, down_, forwarder_ ? &failed : nullptr);
        send(flows, node, 1);
    }
    appraise(flows, order, down_, !forwarder_);
    if (inspect) inspect(order);
    pass_on(flows);

    for (auto &[node, before] : before_) {
        added_cost += count(flows.nodes[node], 1, figures);
        flows.nodes[node] = before;
        is_in_region_[node] = false;
    }
    flows.moves.resize(calm_moves);
    figures[ADDED_COST] =
        std::rint(added_cost / cost_unit_) - std::rint(flows.added_cost / cost_unit_);
    for (int i = 0; i < FIGURES; i++)
        if (figures[i]) changes_.emplace_back(2 * igp_.links() + i, figures[i]);
    is_busy_ = false;
}

void Spreader::send(const Flows &flows, int node, double sign) {
    const Holding &tail = flows.nodes[node];
    for (int i = tail.first_move; tail.held && i < tail.past_move; i++) {
        const Move &move = flows.moves[i];
        if (move.arc != NONE)
            changes_.emplace_back(move.arc, sign * std::rint(tail.held * move.share));
        if (move.head >= 0 && (sign > 0 || !is_in_region_[move.head]))
            hand(flows, move.head, sign * tail.held * move.share);
    }
}

void Spreader::hand(const Flows &flows, int node, double amount) {
    handed_[node] += amount;
    if (is_in_region_[node] || is_waiting_[node]) return;
    is_waiting_[node] = true;
    waiting_.emplace(igp_.route(*flows.routes, node).rank, node);
}

void Spreader::pass_on(const Flows &flows) {
    while (!waiting_.empty()) {
        int node = waiting_.top().second;
        waiting_.pop();
        is_waiting_[node] = false;
        const Holding &tail = flows.nodes[node];
        double more = std::exchange(handed_[node], 0);
        for (int i = tail.first_move; more && i < tail.past_move; i++) {
            const Move &move = flows.moves[i];
            double before = std::rint(tail.held * move.share);
            if (move.arc != NONE)
                changes_.emplace_back(move.arc,
                                      std::rint((tail.held + more) * move.share) - before);
            if (move.head >= 0) hand(flows, move.head, more * move.share);
            igp_.work++;
        }
    }
}

}  // namespace ftroute::routing
