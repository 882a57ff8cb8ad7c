// Bindings for the controller's work: searches, forests, hierarchies and encoding.
#include "../escapes/escape_shares.hpp"
#include "../graphs/graph.hpp"
#include "../graphs/spread.hpp"
#include "../hierarchies/certify.hpp"
#include "../hierarchies/rectangles.hpp"
#include "../labels/encode.hpp"
#include "../tables/places.hpp"
#include "convert.hpp"

namespace ftroute {

static Links links_of(const Forest &forest, const Array<int> &low, const Array<int> &high) {
    Links links{copy(low), copy(high)};
    forest.check(links);
    return links;
}

static Costs costs_of(const Forest &forest, const Links &links, const Array<double> &depth,
                      const Array<double> &weight) {
    require(int(depth.size()) == forest.count() && weight.size() == links.size(),
            "every node needs a depth, and every link a weight");
    return {copy(depth), copy(weight)};
}

void bind_graph(nb::module_ &m) {
    nb::class_<Graph>(m, "Graph")
        .def("__init__",
             [](Graph *self, int nodes, Array<int> u, Array<int> v, Array<double> weight) {
                 new (self) Graph(nodes, copy(u), copy(v), copy(weight));
             })
        .def(
            "grow",
            [](Graph &graph, Array<int> sources, double radius, double heaviest,
               std::optional<Array<int>> within) {
                Ints allowed = within ? copy(*within) : Ints{};
                Reach reach =
                    graph.grow(copy(sources), radius, heaviest, within ? &allowed : nullptr);
                return nb::make_tuple(array(std::move(reach.nodes)), array(std::move(reach.via)),
                                      array(std::move(reach.distance)));
            },
            nb::arg("sources"), nb::arg("radius"), nb::arg("heaviest"),
            nb::arg("within") = nb::none())
        .def("direct", [](Graph &graph, Array<double> costs,
                          const Ints &barred) { graph.direct(copy(costs), barred); })
        .def("toward",
             [](Graph &graph, int root) {
                 Reach reach = graph.toward(root);
                 return nb::make_tuple(array(std::move(reach.nodes)), array(std::move(reach.via)),
                                       array(std::move(reach.distance)));
             })
        .def("interior", [](Graph &graph, Array<int> nodes,
                            double radius) { return array(graph.interior(copy(nodes), radius)); })
        .def("induced", [](Graph &graph, Array<int> nodes,
                           double heaviest) { return array(graph.induced(copy(nodes), heaviest)); })
        .def("shortest_path",
             [](Graph &graph, int source, int target, const Ints &failed) {
                 Ints path;
                 return graph.quick_path(source, target, failed, path) ? std::optional(path)
                                                                       : std::nullopt;
             })
        .def("follow", &Graph::follow)
        .def("components", [](const Graph &graph) { return array(graph.components()); })
        .def("short_cycle_forest",
             [](const Graph &graph) { return array(graph.short_cycle_forest()); });
    nb::class_<Spreader>(m, "Spreader")
        .def("__init__",
             [](Spreader *self, int nodes, Array<int> u, Array<int> v, Array<double> costs,
                const Ints &lans, const Ints &barred, const Ints &down, double cost_unit) {
                 new (self)
                     Spreader(nodes, copy(u), copy(v), copy(costs), lans, barred, down, cost_unit);
             })
        .def("add", [](Spreader &self, int target, Array<int> sources,
                       Array<double> volumes) { self.add(target, copy(sources), copy(volumes)); })
        .def("totals",
             [](Spreader &self, const std::vector<Ints> &sets) { return array(self.totals(sets)); })
        .def("shares", [](Spreader &self, int target, Array<int> sources,
                          int arc) { return array(self.shares(target, copy(sources), arc)); })
        .def_prop_ro("whole_cost", &Spreader::whole_cost)
        .def_prop_ro("work", &Spreader::work);
}

void bind_forest(nb::module_ &m) {
    m.def(
        "preorder",
        [](Array<int> parent, std::optional<Array<int>> rank) {
            return array(preorder(copy(parent), rank ? copy(*rank) : Ints{}));
        },
        nb::arg("parent"), nb::arg("rank") = nb::none());
    nb::class_<Forest>(m, "Forest")
        .def("__init__", [](Forest *self, Array<int> parent) { new (self) Forest(copy(parent)); })
        .def("sizes", [](const Forest &forest) { return array(forest.size); })
        .def("roots", [](const Forest &forest) { return array(forest.root); })
        .def("meet",
             [](const Forest &forest, Array<int> low, Array<int> high) {
                 Links links = links_of(forest, low, high);
                 Ints tops;
                 for (size_t i = 0; i < links.size(); ++i)
                     tops.push_back(forest.meet(links.low[i], links.high[i]));
                 return array(std::move(tops));
             })
        .def("crossings",
             [](const Forest &forest, Array<int> low, Array<int> high) {
                 return array(forest.crossings(links_of(forest, low, high)));
             })
        .def("certificate",
             [](const Forest &forest, Array<int> low, Array<int> high, int forests) {
                 return array(
                     sparse_certificate(forest.count(), links_of(forest, low, high), forests));
             })
        .def("certify",
             [](const Forest &forest, Array<int> low, Array<int> high, int f, int unit,
                int64_t steps) {
                 Links links = links_of(forest, low, high);
                 auto promoted =
                     unlocked([&] { return certify_level(forest, links, f, unit, steps); });
                 return nb::make_tuple(promoted ? array(std::move(*promoted)) : nb::none(), steps);
             })
        .def("encode",
             [](const Forest &forest, Array<int> low, Array<int> high, int f, Array<int> level,
                Ints units, bool quadratic, bool compact, bool lists, int hints,
                Array<double> depth, Array<double> weight, const nb::tuple &payloads,
                Array<int> hubs, nb::handle tuning) {
                 Links links = links_of(forest, low, high);
                 Costs costs{copy(depth), copy(weight)};
                 auto tuned = [&](const char *name) { return nb::cast<double>(tuning.attr(name)); };
                 HintRules rules{hints, tuned("CYCLE_HINT_SHARE"), tuned("LAST_HINT_RATIO"),
                                 tuned("LAST_HINT_SAVING"), tuned("LAST_HINT_SUBTREE")};
                 Labeling labeling{f,     copy(level), units, quadratic, compact,
                                   lists, rules,       costs, {},        copy(hubs)};
                 for (Bytes payload : views(payloads)) labeling.payloads.emplace_back(payload);
                 Encoded out = unlocked([&] { return encode_labels(forest, links, labeling); });
                 return nb::make_tuple(out.shape, bytes_list(out.tree_links),
                                       bytes_list(out.other_links));
             })
        .def("escape_trees",
             [](const Forest &forest, Array<int> low, Array<int> high, Array<double> depth,
                Array<double> weight, bool to_root, Array<int> hubs) {
                 Links links = links_of(forest, low, high);
                 Costs costs = costs_of(forest, links, depth, weight);
                 EscapeTrees trees = unlocked(
                     [&] { return grow_escape_trees(forest, links, costs, to_root, copy(hubs)); });
                 return nb::make_tuple(array(trees.below), array(trees.rest), array(trees.rank));
             })
        .def("share_escapes",
             [](const Forest &forest, Array<int> low, Array<int> high, Array<double> depth,
                Array<double> weight, Word code, const nb::tuple &labels, Array<int> below,
                Array<int> rest, Array<int> rest_holder, int most_kept, bool to_root,
                nb::handle tuning) {
                 Links links = links_of(forest, low, high);
                 Costs costs = costs_of(forest, links, depth, weight);
                 Shape shape = Shape::from_code(code);
                 std::vector<Recovery> named;
                 for (Bytes label : views(labels)) named.push_back(read_label(shape, label).link);
                 auto tuned = [&](const char *name) { return nb::cast<int>(tuning.attr(name)); };
                 Sharing sharing{copy(below),
                                 copy(rest),
                                 copy(rest_holder),
                                 most_kept,
                                 to_root,
                                 tuned("MOST_SHARED_WHOLE"),
                                 tuned("SPARE_ESCAPE_LINKS"),
                                 tuned("KEEPER_COPIES")};
                 nb::list out;
                 for (const auto &records : unlocked([&] {
                          return share_escapes(shape, forest, links, costs, named, sharing);
                      }))
                     out.append(bytes_list(records));
                 return out;
             })
        .def("places", [](const Forest &forest, int tree, int flags, double span,
                          Array<double> depth, Array<int> scale) {
            return bytes_list(unlocked(
                [&] { return write_places(forest, tree, flags, span, copy(depth), copy(scale)); }));
        });
    m.def("fullest_empty_rectangle", [](Array<int> y, Array<int> in_net, int64_t limit) {
        return unlocked([&] { return fullest_empty_rectangle(copy(y), copy(in_net), limit); });
    });
}

}  // namespace ftroute
