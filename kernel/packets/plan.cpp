#include "plan.hpp"

namespace ftroute {
namespace {

// The labels of the failed links, and of those forbidden links that the packet carries.
std::vector<Label> all_labels(const Shape &shape, std::vector<Bytes> labels, const Trip &trip) {
    if (trip.set) labels.insert(labels.end(), trip.set->labels.begin(), trip.set->labels.end());
    return read_labels(shape, std::move(labels));
}

// The labels, and a bare range for each tree link that only the mask names.
std::vector<Label> with_masked(std::vector<Label> labels, const Trip &trip) {
    if (!trip.set) return labels;
    std::map<int, Mask::Cut> unlabelled = trip.set->mask.cuts();
    for (const Label &label : labels)
        if (label.kind == Kind::tree) unlabelled.erase(label.low);
    for (auto [first, cut] : unlabelled) {
        Label &label = labels.emplace_back();
        label.kind = Kind::tree, label.presumed = true;
        label.low = first, label.high = cut.last;
    }
    return labels;
}

// The fragments that the mask closes. A tree path within any other avoids the set.
Ints masked_fragments(const Fragments &fragments, const Trip &trip) {
    Ints masked;
    for (int fragment = 0; trip.set && fragment < int(fragments.count()); ++fragment)
        if (!trip.set->mask.is_open(fragment ? fragments.tree_links[fragment - 1].low : 0))
            masked.push_back(fragment);
    return masked;
}

Plan plan_round_mask(const Shape &shape, std::vector<Label> labels, const Trip &trip) {
    Fragments fragments(shape, with_masked(labels, trip));
    Planner planner(fragments, trip);
    Ints masked = masked_fragments(fragments, trip);
    auto cheapest = [&] { return planner.cheapest(fragments.of(trip.target), masked); };
    planner.offer_hints();
    if (auto way = cheapest())
        return {Verdict::connected, way->steps.empty() ? Means::ranges : Means::hint, *way};
    planner.offer_unranked(fragments.listed_links());
    planner.offer_unranked(trip.set->planned);
    if (auto way = cheapest()) return {Verdict::connected, Means::list, *way};

    // A bare range says nothing of the links that cross it, so it can take no part in a proof.
    Fragments labelled(shape, std::move(labels));
    Verdict verdict = labelled.settle(trip.here, trip.target);
    Means means = labelled.used_syndrome ? Means::syndrome : Means::list;
    if (verdict == Verdict::cut) return {verdict, means, {}};
    planner.offer_unranked(labelled.found);
    auto way = cheapest();
    return {way ? Verdict::connected : Verdict::undecided, means, way.value_or(Way{})};
}

}  // namespace

Plan make_plan(const Shape &shape, std::vector<Bytes> labels, const Trip &trip) {
    if (trip.set) return plan_round_mask(shape, all_labels(shape, std::move(labels), trip), trip);
    Fragments fragments(shape, read_labels(shape, std::move(labels)));
    Planner planner(fragments, trip);
    auto joined = [&] { return fragments.joined(trip.here, trip.target); };
    Means means = joined() ? Means::ranges : Means::hint;
    planner.offer_hints();
    if (!joined()) means = Means::list, planner.offer_unranked(fragments.listed_links());
    Verdict verdict = fragments.settle(trip.here, trip.target);
    // Without lists, a label that holds nothing stands for a syndrome of zeros.
    if (fragments.used_syndrome || (means == Means::list && !shape.hinted)) means = Means::syndrome;
    if (verdict != Verdict::connected) return {verdict, means, {}};
    planner.offer_unranked(fragments.found);
    return {verdict, means, planner.cheapest(fragments.of(trip.target)).value_or(Way{})};
}

namespace {

std::optional<Escapes> record_of(const Shape &shape, const std::vector<Bytes> &stored, int node) {
    for (Bytes record : stored)
        if (node_of(shape, record) == node) return read_escapes(shape, record);
    return std::nullopt;
}

// Add what this switch stores to what the packet carries, and keep the referrals that are still
// worth a trip. True if this switch is a keeper that the packet was referred to, or a copy of one.
bool learn(Escapes &record, const std::optional<Escapes> &own, int here, bool was_visited) {
    if (own) merge(record, *own);
    // The keeper of the rest is the last switch on the tree path down to the node.
    bool at_rest = !record.holds(here) && (was_visited || own);
    auto is_here = [&](const Referral &referral) {
        return referral.keeper == record.node ? at_rest : referral.keeper == here;
    };
    bool arrived = any_of(record.referrals, is_here);
    if (arrived) record.referrals.clear();
    if (own && !record.exhausted) record.referrals = own->referrals;
    return arrived || any_of(record.referrals, is_here);
}

// The failed links, and a presumed failure for each known tree link of a presumed node.
std::vector<Label> with_presumed(std::vector<Label> labels, const std::vector<Escapes> &records) {
    std::map<int, size_t> by_low;
    for (size_t i = 0; i < labels.size(); ++i)
        if (labels[i].kind == Kind::tree) by_low[labels[i].low] = i;
    for (const Escapes &record : records)
        for (const auto &[first, exit] : record.exits) {
            if (!first) continue;  // the root has no link above it
            auto [place, is_new] = by_low.try_emplace(first, labels.size());
            if (is_new) {
                Label &label = labels.emplace_back();
                label.kind = Kind::tree, label.presumed = true;
                label.low = first, label.high = exit.last, label.depth = record.depth;
            }
            // An exit's costs count from the presumed node, and a label's from its own link.
            Label &label = labels[place->second];
            int lower = label.depth - record.depth;
            for (const Hint &hint : exit.links)
                label.hints.push_back(
                    {hint.link, hint.excess - 2 * lower, hint.climb + lower, false});
        }
    return labels;
}

class Bypasser {
  public:
    Bypasser(const Shape &shape, std::vector<Label> labels, const Trip &trip,
             const std::vector<Escapes> &records)
        : trip_(trip), records_(records),
          fragments_(shape, with_masked(with_presumed(labels, records), trip)),
          planner_(fragments_, trip, presumed_nodes()),
          closed_(masked_fragments(fragments_, trip)) {
        Fragments failed(shape, std::move(labels));
        failed.settle(trip.here, trip.target);
        planner_.offer_hints();
        planner_.offer_unranked(failed.listed_links());
        planner_.offer_unranked(failed.found);
        // A presumed node's own fragment holds the subtrees whose ranges are not known.
        for (const Escapes &record : records)
            if (record.has_range()) closed_.push_back(fragments_.of(record.node));
    }

    Bypass choose() const {
        if (auto way = short_way(fragments_.of(trip_.target), closed_))
            return {Bypass::Kind::direct, *way, 0, {}};
        for (auto record = records_.rbegin(); record != records_.rend(); ++record)
            for (const Referral &referral : record->referrals)
                if (auto way = way_to_keeper(*record, referral))
                    return {Bypass::Kind::to_keeper, *way, referral.keeper, {}};
        return {};
    }

  private:
    Ints presumed_nodes() const {
        Ints nodes;
        for (const Escapes &record : records_) nodes.push_back(record.node);
        return nodes;
    }

    std::optional<Way> way_to_keeper(const Escapes &record, const Referral &referral) const {
        if (!referral.covers(trip_.target)) return std::nullopt;
        int goal = fragments_.of(referral.keeper);
        if (referral.keeper != record.node) return short_way(goal, closed_);
        // Under balanced tables, the way to the node is known only from an address below it.
        if (!goal || !record.holds(trip_.here)) return std::nullopt;
        return short_way(fragments_.above(goal), closed_);
    }

    // The escape links of one record always make a way that is short enough.
    std::optional<Way> short_way(int goal, const Ints &closed) const {
        for (bool by_links : {false, true}) {
            auto way = planner_.cheapest(goal, closed, by_links);
            if (!way || way->steps.size() <= MOST_BYPASS_STEPS) return way;
        }
        return std::nullopt;
    }

    const Trip &trip_;
    const std::vector<Escapes> &records_;
    Fragments fragments_;
    Planner planner_;
    Ints closed_;
};

}  // namespace

Bypass make_bypass(const Shape &shape, std::vector<Bytes> labels, const Trip &trip,
                   std::vector<Escapes> carried, const std::vector<Bytes> &stored,
                   std::optional<int> visited, size_t most_links) {
    auto needed = [&](const Escapes &x) { return x.node == trip.here || x.node == trip.target; };
    erase_if(carried, needed);
    if (carried.empty()) return {};

    // A keeper's copies know no more than it does. They matter only once it has sent the packet on
    // its way, and that way has failed.
    std::vector<Escapes> if_no_way;
    for (Escapes &record : carried) {
        bool at_keeper =
            learn(record, record_of(shape, stored, record.node), trip.here, visited == record.node);
        Escapes &left = if_no_way.emplace_back(record);
        if (!at_keeper) continue;
        auto useless = [&](const Referral &x) { return x.covers_all() || !x.covers(trip.target); };
        erase_if(left.referrals, useless);
        left.exhausted = left.referrals.empty();
    }
    Bypass bypass =
        Bypasser(shape, all_labels(shape, std::move(labels), trip), trip, if_no_way).choose();
    bypass.carried = std::move(bypass.kind == Bypass::Kind::direct ? carried : if_no_way);
    Ints on_the_way;
    for (const Step &step : bypass.way.steps)
        for (int end : {shape.low(step.link.id), shape.high(step.link.id)})
            on_the_way.push_back(end);
    for (Escapes &record : bypass.carried)
        trim(shape, record, trip.here, trip.target, on_the_way, most_links);
    return bypass;
}

}  // namespace ftroute
