// Bindings for a packet's trees and plans.
#include "../legacy.hpp"
#include "../packets/choices.hpp"
#include "../packets/plan.hpp"
#include "named.hpp"

namespace ftroute {

// Steps, plans and bypasses, with their links and records written out.
struct Crossing {
    int near;
    std::string label;
    bool has_payload;
};
struct WrittenPlan {
    Verdict verdict;
    Means means;
    std::vector<Crossing> crossings;
    long cost;
};
struct WrittenBypass {
    Bypass::Kind kind;
    int keeper;
    std::vector<Crossing> crossings;
    long cost;
    std::vector<std::string> records;
};

NAMED(Choice, tree, number, turn, unit, depths, affordable, home);
NAMED(Itinerary, trees, has_slack);
NAMED(Crossing, near, label, has_payload);
NAMED(WrittenPlan, verdict, means, crossings, cost);
NAMED(WrittenBypass, kind, keeper, crossings, cost, records);

namespace {

void bind_choices(nb::module_ &m) {
    bind_class<Choice>(m, "Choice");
    bind_class<Itinerary>(m, "Itinerary");
    m.def("choose_trees",
          [](Bytes source, Bytes target, double admission, bool strict, double depth_weight) {
              return to_python(choose_trees(unpack_places(source), unpack_places(target), admission,
                                            strict, depth_weight));
          });
    m.def("shared_trees", [](Bytes source, Bytes target, double admission) {
        return to_python(shared_trees(unpack_places(source), unpack_places(target), admission));
    });
    m.def("number_in", [](Bytes places, int64_t tree) -> std::optional<int> {
        for (const Place &place : unpack_places(places).places)
            if (place.tree == tree) return place.number;
        return std::nullopt;
    });
}

int number(int64_t value) {
    if (Word(value) >> 24) throw Malformed("a header is damaged");
    return int(value);
}

// Its labels are views, which last as long as `set` does.
SetView set_of(const Shape &shape, nb::handle set) {
    SetView known{{shape, view(set.attr("mask"))}, views(set.attr("labels")), {}};
    for (Bytes name : views(set.attr("planned")))
        if (Label step = read_label(shape, name, UpTo::name); step.kind == Kind::recovery)
            known.planned.push_back(step.link);
    return known;
}

// With tables of version 1 or 2, a plan does not use the label above.
Trip trip_of(const Shape &shape, int64_t here, int64_t target, int64_t turn, Bytes above,
             nb::handle set) {
    Trip trip{number(here), number(target), number(turn), false, {}, {}};
    if (!set.is_none()) trip.set = set_of(shape, set);
    if (legacy::is_old(shape) || above.empty()) return trip;
    Label label = read_label(shape, above, UpTo::hints);
    if (!label.hints.empty()) trip.above = std::move(label);
    return trip;
}

std::vector<Crossing> crossings_of(const Shape &shape, const Way &way) {
    std::vector<Crossing> out;
    for (const auto &[near, link] : way.steps)
        out.push_back({near, write_recovery_label(shape, link), !link.payload.empty()});
    return out;
}

nb::object plan(const Shape &shape, const nb::tuple &labels, int64_t here, int64_t target,
                int64_t turn, Bytes above, bool at_source, nb::handle set) {
    Trip trip = trip_of(shape, here, target, turn, above, set);
    trip.at_source = at_source;
    auto [verdict, means, way] = make_plan(shape, views(labels), trip);
    return to_python(WrittenPlan{verdict, means, crossings_of(shape, way), way.cost});
}

nb::object bypass(const Shape &shape, const nb::tuple &labels, int64_t here, int64_t target,
                  int64_t turn, Bytes above, const nb::tuple &carried, const nb::tuple &stored,
                  std::optional<int64_t> visited, size_t most_links, nb::handle set) {
    Trip trip = trip_of(shape, here, target, turn, above, set);
    std::vector<Escapes> records;
    for (Bytes record : views(carried)) records.push_back(read_escapes(shape, record));
    auto [kind, way, keeper, kept] =
        make_bypass(shape, views(labels), trip, std::move(records), views(stored),
                    visited ? std::optional(number(*visited)) : std::nullopt, most_links);
    WrittenBypass out{kind, keeper, crossings_of(shape, way), way.cost, {}};
    for (const Escapes &record : kept) out.records.push_back(write_escapes(shape, record));
    return to_python(std::move(out));
}

void bind_plans(nb::module_ &m) {
    m.attr("MOST_BYPASS_STEPS") = MOST_BYPASS_STEPS;
    nb::enum_<Verdict>(m, "Verdict")
        .value("CONNECTED", Verdict::connected)
        .value("CUT", Verdict::cut)
        .value("UNDECIDED", Verdict::undecided);
    nb::enum_<Means>(m, "Means")
        .value("RANGES", Means::ranges)
        .value("HINT", Means::hint)
        .value("LIST", Means::list)
        .value("SYNDROME", Means::syndrome);
    nb::enum_<Bypass::Kind>(m, "BypassKind")
        .value("NONE", Bypass::Kind::none)
        .value("DIRECT", Bypass::Kind::direct)
        .value("TO_KEEPER", Bypass::Kind::to_keeper);
    bind_class<Crossing>(m, "Crossing");
    bind_class<WrittenPlan>(m, "Plan");
    bind_class<WrittenBypass>(m, "Bypass");
    nb::arg given;
    auto no_set = nb::arg("set").none() = nb::none();
    m.def("plan", plan, given, given, given, given, given, given, given, no_set);
    m.def("bypass", bypass, given, given, given, given, given, given, given, given,
          nb::arg().none(), given, no_set);
    m.def("bare_record", [](const Shape &shape, int64_t node) {
        return write_escapes(shape, bare_record(number(node)));
    });
    m.def("record_node", node_of);
}

void bind_masks(nb::module_ &m) {
    m.def("write_mask", [](const Shape &shape, const nb::tuple &links, const Ints &closed) {
        return Mask(shape, views(links), closed).written();
    });
    m.def("mask_bars_way_down", [](const Shape &shape, Bytes mask, int above, int below) {
        return Mask(shape, mask).bars_way_down(above, below);
    });
    m.def("mask_bars", [](const Shape &shape, Bytes mask, Bytes label) {
        return Mask(shape, mask).bars(read_label(shape, label, UpTo::name));
    });
}

}  // namespace

void bind_packets(nb::module_ &m) {
    bind_choices(m);
    bind_plans(m);
    bind_masks(m);
}

}  // namespace ftroute
