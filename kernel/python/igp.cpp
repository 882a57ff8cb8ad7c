// Bindings for the schemes that stand for real routers.
#include "../igp/spread.hpp"
#include "named.hpp"

namespace ftroute::routing {

// Where one packet went.
struct Passage {
    Ints links;
    bool arrives = false;
};

}  // namespace ftroute::routing

namespace ftroute {

NAMED(routing::Layout, has_levels, arc_costs, nodes, areas, homes, barred, lans, overloaded,
      unattached, links, lows, highs, costs, last_resorts);
NAMED(routing::Step, head, arc, onward);
NAMED(routing::Passage, links, arrives);

}  // namespace ftroute

namespace ftroute::routing {
namespace {

// Call `use` with the routes to a target as they converge, and the links that are down.
template <class Use> nb::object converged(Igp &igp, int target, const Ints &failed, Use use) {
    Down down = igp.marked(failed);
    std::shared_ptr<Routes> routes = igp.routes(target);
    auto found = [&] {
        Ints thinned;
        Igp::Converged guard(igp, *routes, igp.find_region(*routes, failed, down, &thinned), down);
        return use(*routes, down);
    };
    return to_python(found());
}

nb::object hops(Igp &igp, int node, int target, const Ints &failed) {
    if (failed.empty()) {
        const Step *first = igp.hops(*igp.routes(target), igp.checked(node)), *past = first;
        while (past->arc >= 0) past++;
        return to_python(Steps(first, past));
    }
    return converged(igp, target, failed, [&](const Routes &routes, const Down &down) {
        Steps steps;
        igp.append_hops(routes, igp.checked(node), down, steps);
        return steps;
    });
}

nb::object send_converged(Igp &igp, int node, int target, const Ints &failed) {
    return converged(igp, target, failed, [&](const Routes &routes, const Down &down) {
        Passage passage;
        Steps steps;
        while (igp.append_hops(routes, igp.checked(node), down, steps), !steps.empty()) {
            passage.links.push_back(steps[0].arc / 2);
            if (steps[0].onward >= 0) passage.links.push_back(steps[0].onward / 2);
            node = steps[0].head;
            steps.clear();
        }
        passage.arrives = node == target;
        return passage;
    });
}

nb::object rerouted(Igp &igp, int target, const Ints &failed) {
    nb::dict changed;
    for (auto &[node, steps] : igp.rerouted(*igp.routes(target), failed))
        changed[nb::int_(node)] = to_python(std::move(steps));
    return changed;
}

nb::object threats(Igp &igp, int node, int target, const Ints &links) {
    return to_python(igp.threats(*igp.routes(target), igp.checked(node), links));
}

Mark mark(Igp &igp, int node, int target) {
    return igp.mark(*igp.routes(target), igp.checked(node));
}

bool is_past(Igp &igp, int node, int target, const Mark &mark) {
    return igp.is_past(*igp.routes(target), igp.checked(node), mark);
}

Forwarder::Labels labels_from(nb::object function) {
    return [function](int at, int target, const Ints &failed) {
        nb::object detour = function(at, target, as_list(failed));
        return Detour{nb::cast<Ints>(detour.attr("links")), nb::cast<Ints>(detour.attr("needs")),
                      nb::cast<bool>(detour.attr("is_lost"))};
    };
}

bool loses(Forwarder &forwarder, int node, int target, const Ints &failed, nb::object labels) {
    Down down = forwarder.igp.marked(failed);
    return any_of(
        forwarder.follow({node, target, failed, down, nullptr, labels_from(labels)}).moves,
        [](const Move &move) { return move.head == DROPPED; });
}

nb::object alternates(Forwarder &forwarder, int node, int target) {
    return to_python(forwarder.alternates(forwarder.igp.checked(node), target));
}

nb::object backup(Forwarder &forwarder, int node, int target, int link, int beyond) {
    Igp &igp = forwarder.igp;
    Steps dead{{igp.checked(beyond), 2 * link}}, steps;
    if (auto found = forwarder.backup(igp.checked(node), target, dead, igp.marked({link}))) {
        steps = found->segments;
        steps.insert(steps.begin(), found->step);
    }
    return to_python(steps);
}

void make_igp(Igp *igp, const nb::kwargs &given) { new (igp) Igp(from_keywords<Layout>(given)); }

void make_spreader(Spreader *spreader, Igp &igp, Forwarder *forwarder, nb::object labels,
                   const Ints &window, double cost_unit) {
    new (spreader) Spreader(igp, forwarder, labels_from(labels), window, cost_unit);
}

}  // namespace
}  // namespace ftroute::routing

void ftroute::bind_igp(nb::module_ &m) {
    using namespace routing;
    auto any = nb::arg();
    auto optional = nb::arg().none();
    bind_class<Step>(m, "Step");
    bind_class<Passage>(m, "Passage");
    nb::class_<Mark>(m, "Mark");
    nb::class_<Igp>(m, "Igp")
        .def("__init__", make_igp)
        .def("hops", hops)
        .def("send", send_converged)
        .def("rerouted", rerouted)
        .def("threats", threats)
        .def("without", &Igp::without)
        .def("mark", mark)
        .def("is_past", is_past)
        .def_ro("work", &Igp::work);
    nb::enum_<Forwarder::Repair>(m, "Repair")
        .value("LFA", Forwarder::LFA)
        .value("TI_LFA", Forwarder::TI_LFA)
        .value("TI_LFA_NODE", Forwarder::TI_LFA_NODE)
        .value("LABELS", Forwarder::LABELS);
    nb::class_<Forwarder>(m, "Forwarder")
        .def(nb::init<Igp &, Forwarder::Repair>(), nb::keep_alive<1, 2>())
        .def_prop_ro("igp", [](Forwarder &forwarder) -> Igp & { return forwarder.igp; })
        .def("loses", loses, any, any, any, optional)
        .def("backup", backup)
        .def("alternates", alternates);
    nb::class_<Spreader>(m, "Spreader")
        .def("__init__", make_spreader, any, optional, optional, any, any, nb::keep_alive<1, 2>(),
             nb::keep_alive<1, 3>())
        .def("add", &Spreader::add)
        .def("totals", &Spreader::totals)
        .def("shares", &Spreader::shares)
        .def_prop_ro("whole_cost", &Spreader::whole_cost);
}
