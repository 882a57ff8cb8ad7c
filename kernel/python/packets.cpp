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
struct WrittenPlan : Plan {
    std::vector<Crossing> crossings;
    long cost;
};
struct WrittenBypass : Bypass {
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
    m.def("choose_trees", [](nb::bytes source, nb::bytes target, double admission, bool strict,
                             double depth_weight) {
        return to_python(choose_trees(unpack_places(view(source)), unpack_places(view(target)),
                                      admission, strict, depth_weight));
    });
    m.def("shared_trees", [](nb::bytes source, nb::bytes target, double admission) {
        return to_python(
            shared_trees(unpack_places(view(source)), unpack_places(view(target)), admission));
    });
    m.def("number_in", [](nb::bytes places, int64_t tree) -> std::optional<int> {
        for (const Place &place : unpack_places(view(places)).places)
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
Trip trip_of(const Shape &shape, int64_t here, int64_t target, int64_t turn, nb::bytes above,
             nb::handle set) {
    Trip trip{number(here), number(target), number(turn), false, {}, {}};
    if (!set.is_none()) trip.set = set_of(shape, set);
    if (legacy::is_old(shape) || !above.size()) return trip;
    Label label = read_label(shape, view(above), UpTo::hints);
    if (!label.hints.empty()) trip.above = std::move(label);
    return trip;
}

std::vector<Crossing> crossings_of(const Shape &shape, const Way &way) {
    std::vector<Crossing> out;
    for (const auto &[near, link] : way.steps)
        out.push_back({near, write_recovery_label(shape, link), !link.payload.empty()});
    return out;
}

std::vector<Escapes> records_of(const Shape &shape, const nb::tuple &records) {
    std::vector<Escapes> out;
    for (Bytes record : views(records)) out.push_back(read_escapes(shape, record));
    return out;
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
    auto no_set = nb::arg("set").none() = nb::none();
    m.def(
        "plan",
        [](Word code, const nb::tuple &labels, int64_t here, int64_t target, int64_t turn,
           nb::bytes above, bool at_source, nb::handle set) {
            Shape shape = Shape::from_code(code);
            Trip trip = trip_of(shape, here, target, turn, above, set);
            trip.at_source = at_source;
            Plan plan = make_plan(shape, views(labels), trip);
            return to_python(WrittenPlan{
                {plan.verdict, plan.means, {}}, crossings_of(shape, plan.way), plan.way.cost});
        },
        nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), no_set);
    m.def("bare_record", [](Word code, int64_t node) {
        return bytes(write_escapes(Shape::from_code(code), bare_record(number(node))));
    });
    m.def("record_node", [](Word code, nb::bytes record) {
        return node_of(Shape::from_code(code), view(record));
    });
    m.def(
        "bypass",
        [](Word code, const nb::tuple &labels, int64_t here, int64_t target, int64_t turn,
           nb::bytes above, const nb::tuple &carried, const nb::tuple &stored,
           std::optional<int64_t> visited, size_t most_links, nb::handle set) {
            Shape shape = Shape::from_code(code);
            Trip trip = trip_of(shape, here, target, turn, above, set);
            Bypass bypass =
                make_bypass(shape, views(labels), trip, records_of(shape, carried), views(stored),
                            visited ? std::optional(number(*visited)) : std::nullopt, most_links);
            WrittenBypass out{{bypass.kind, {}, bypass.keeper, {}},
                              crossings_of(shape, bypass.way),
                              bypass.way.cost,
                              {}};
            for (const Escapes &record : bypass.carried)
                out.records.push_back(write_escapes(shape, record));
            return to_python(std::move(out));
        },
        nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
        nb::arg().none(), nb::arg(), no_set);
}

void bind_masks(nb::module_ &m) {
    m.def("write_mask", [](Word code, const nb::tuple &links, const Ints &closed) {
        return bytes(Mask(Shape::from_code(code), views(links), closed).written());
    });
    m.def("mask_bars_way_down", [](Word code, nb::bytes mask, int above, int below) {
        return Mask(Shape::from_code(code), view(mask)).bars_way_down(above, below);
    });
    m.def("mask_bars", [](Word code, nb::bytes mask, nb::bytes label) {
        Shape shape = Shape::from_code(code);
        return Mask(shape, view(mask)).bars(read_label(shape, view(label), UpTo::name));
    });
}

}  // namespace

void bind_packets(nb::module_ &m) {
    bind_choices(m);
    bind_plans(m);
    bind_masks(m);
}

}  // namespace ftroute
