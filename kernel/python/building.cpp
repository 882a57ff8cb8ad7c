// Bindings for the controller's work: searches, forests, hierarchies and encoding.
#include <cmath>

#include "../escapes/escape_shares.hpp"
#include "../graphs/graph.hpp"
#include "../hierarchies/certify.hpp"
#include "../hierarchies/rectangles.hpp"
#include "../labels/encode.hpp"
#include "../tables/places.hpp"
#include "named.hpp"

namespace ftroute {

NAMED(Sharing, below, rest, rest_holder, most_kept, to_root, most_shared_whole, spare_links,
      copies);

namespace {

using Unlocked = nb::call_guard<nb::gil_scoped_release>;

// Make a method of `Forest` from a function of links, which Python gives as their two ends.
template <class Result, class... Rest>
auto on_links(Result (*work)(const Forest &, const Links &, Rest...)) {
    return [work](const Forest &forest, Ints low, Ints high, Rest... rest) {
        Links links{std::move(low), std::move(high)};
        forest.check(links);
        return work(forest, links, std::forward<Rest>(rest)...);
    };
}

Costs costs_of(const Forest &forest, const Links &links, const Reals &depth, const Reals &weight) {
    require(int(depth.size()) == forest.count() && weight.size() == links.size(),
            "every node needs a depth, and every link a weight");
    return {depth, weight};
}

auto grow(Graph &graph, const Ints &sources, double radius, double heaviest,
          const std::optional<Ints> &within) {
    Reach reach = graph.grow(sources, radius, heaviest, within ? &*within : nullptr);
    return std::tuple(std::move(reach.nodes), std::move(reach.via), std::move(reach.distance));
}

auto toward(Graph &graph, int root) { return grow(graph, {root}, INFINITY, INFINITY, {}); }

std::optional<Words> shortest_path(Graph &graph, int source, int target, const Ints &failed) {
    Ints path;
    if (!graph.quick_path(source, target, failed, path)) return std::nullopt;
    return as_list(path);
}

Ints meet(const Forest &forest, const Links &links) {
    Ints tops;
    for (size_t i = 0; i < links.size(); ++i)
        tops.push_back(forest.meet(links.low[i], links.high[i]));
    return tops;
}

Ints crossings(const Forest &forest, const Links &links) { return forest.crossings(links); }

auto certify(const Forest &forest, const Links &links, int f, int unit, int64_t steps) {
    auto promoted = certify_level(forest, links, f, unit, steps);
    return std::tuple(std::move(promoted), steps);
}

auto encode(const Forest &forest, const Links &links, int f, const Ints &level, const Ints &units,
            bool quadratic, bool compact, bool lists, int hints, const Reals &depth,
            const Reals &weight, const std::vector<Bytes> &payloads, const Ints &hubs,
            nb::handle tuning) {
    auto tuned = [&](const char *name) { return nb::cast<double>(tuning.attr(name)); };
    HintRules rules{hints, tuned("CYCLE_HINT_SHARE"), tuned("LAST_HINT_RATIO"),
                    tuned("LAST_HINT_SAVING"), tuned("LAST_HINT_SUBTREE")};
    Costs costs{depth, weight};
    Labeling labeling{f, level, units, quadratic, compact, lists, rules, costs, payloads, hubs};
    nb::gil_scoped_release unlocked;
    Encoded out = encode_labels(forest, links, labeling);
    return std::tuple(out.shape, std::move(out.tree_links), std::move(out.other_links));
}

auto escape_trees(const Forest &forest, const Links &links, const Reals &depth, const Reals &weight,
                  bool to_root, const Ints &hubs) {
    Costs costs = costs_of(forest, links, depth, weight);
    EscapeTrees trees = grow_escape_trees(forest, links, costs, to_root, hubs);
    return std::tuple(trees.below, trees.rest, trees.rank);
}

auto escape_records(const Forest &forest, const Links &links, const Reals &depth,
                    const Reals &weight, const Shape &shape, const std::vector<Bytes> &labels,
                    const nb::kwargs &given) {
    Costs costs = costs_of(forest, links, depth, weight);
    auto sharing = from_keywords<Sharing>(given);
    nb::gil_scoped_release unlocked;
    std::vector<Recovery> named;
    for (Bytes label : labels) named.push_back(read_label(shape, label).link);
    return share_escapes(shape, forest, links, costs, named, sharing);
}

}  // namespace

void bind_graph(nb::module_ &m) {
    nb::class_<Graph>(m, "Graph")
        .def(nb::init<int, Ints, Ints, Reals>())
        .def("grow", grow, nb::arg("sources"), nb::arg("radius"), nb::arg("heaviest"),
             nb::arg("within") = nb::none())
        .def("direct", &Graph::direct)
        .def("toward", toward)
        .def("interior", &Graph::interior)
        .def("induced", &Graph::induced)
        .def("shortest_path", shortest_path)
        .def("follow", &Graph::follow)
        .def("components", &Graph::components)
        .def("short_cycle_forest", &Graph::short_cycle_forest);
}

void bind_forest(nb::module_ &m) {
    m.def("preorder", preorder, nb::arg("parent"), nb::arg("rank") = nb::tuple());
    nb::class_<Forest>(m, "Forest")
        .def(nb::init<Ints>())
        .def("sizes", [](const Forest &forest) { return forest.size; })
        .def("roots", [](const Forest &forest) { return forest.root; })
        .def("meet", on_links(meet))
        .def("crossings", on_links(crossings))
        .def("certificate", on_links(sparse_certificate))
        .def("certify", on_links(certify), Unlocked())
        .def("encode", on_links(encode))
        .def("escape_trees", on_links(escape_trees), Unlocked())
        .def("share_escapes", on_links(escape_records))
        .def("places", write_places, Unlocked());
    m.def("fullest_empty_rectangle", fullest_empty_rectangle, Unlocked());
}

}  // namespace ftroute
