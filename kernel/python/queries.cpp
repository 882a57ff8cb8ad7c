// Bindings for labels and places, and for the connectivity query.
#include "../labels/fragments.hpp"
#include "../tables/places.hpp"
#include "named.hpp"

namespace ftroute {

struct LabelSummary {
    Kind kind;
    int low, high;
    std::string payload;
};

NAMED(LabelSummary, kind, low, high, payload);
NAMED(Shape, node_bits, index_bits, f, quadratic, whole);
NAMED(Place, tree, span, number, path);

void bind_labels(nb::module_ &m) {
    nb::enum_<Kind>(m, "LinkKind")
        .value("TREE", Kind::tree)
        .value("RECOVERY", Kind::recovery)
        .value("SPARE", Kind::spare);
    bind_class<LabelSummary>(m, "Label");
    bind_class<Shape>(m, "Shape");
    m.attr("CONNECTIVITY_FORMAT") = int(CONNECTIVITY_FORMAT);
    m.attr("ANY_FAILURES") = ANY_FAILURES;
    m.def("shape", [](int node_bits, int index_bits, int f, bool quadratic, bool whole) {
        require(node_bits > 0 && index_bits >= 0, "a shape needs room for a node");
        return Shape{node_bits, index_bits, f, quadratic, false, whole, 0}.code();
    });
    m.def("tree_label", [](const Shape &shape, int first, int last,
                           const std::vector<std::tuple<uint32_t, uint32_t, Words>> &levels) {
        std::vector<LevelDraft> drafts;
        for (auto &[count, unit, words] : levels) drafts.push_back({count, unit, words});
        return write_tree_label(shape, first, last, 0, {}, drafts);
    });
    m.def("recovery_label", [](const Shape &shape, Word id, uint32_t level) {
        return write_recovery_label(shape, {id, level, {}});
    });
    m.def("stub_label", [](const Shape &shape, nb::handle label) {
        Label whole = read_label(shape, view(label));
        if (whole.kind != Kind::tree || !shape.compact)
            throw Malformed("a link's label is damaged");
        return write_stub_label(shape, whole);
    });
    m.def("spare_label", write_spare_label);
    m.def("node_label", write_node_label);
    m.def("link_label_prefix", link_label_prefix);
    m.def(
        "connected",
        [](nb::handle s, nb::handle t, const nb::tuple &links) {
            return connected(view(s), view(t), views(links));
        },
        nb::arg().none(), nb::arg().none(), nb::arg());
    m.def("syndrome_levels", [](nb::handle s, nb::handle t, const nb::tuple &links) {
        Ints levels;
        connected(view(s), view(t), views(links), &levels);
        return as_list(levels);
    });
    m.def("read_label", [](const Shape &shape, nb::handle data) {
        Label label = read_label(shape, view(data), UpTo::name);
        return to_python(LabelSummary{label.kind, label.low, label.high,
                                      payload_from_words(shape, label.link.payload)});
    });
    m.def("unwrap_label", unwrap_link_label);
    m.def("read_node_label", [](Bytes label) {
        NodeLabel node = read_node_label(label);
        return nb::make_tuple(node.shape, node.root, node.number);
    });
    m.def("read_shape", to_python<Shape>);
    m.def("read_sets", [](const Shape &shape, nb::handle data) {
        Label label = read_label(shape, view(data));
        std::vector<std::tuple<uint32_t, Words>> sets;
        for (uint32_t level = 0; level < label.levels.size(); ++level) {
            Level stored = label.levels[level];
            auto &[unit, words] = sets.emplace_back(stored.unit, Words{});
            std::vector<Recovery> listed;
            if (!unit) read_list(shape, label, level, listed);
            for (const Recovery &link : listed) words.push_back(link.id);
            while (unit && stored.count--) words.push_back(stored.words.get(shape.width()));
        }
        for (const Hint &hint : label.hints) {
            if (!hint.listed) continue;
            sets.resize(std::max<size_t>(sets.size(), hint.link.level + 1));
            std::get<1>(sets[hint.link.level]).push_back(hint.link.id);
        }
        return nb::make_tuple(label.link.id, label.link.level, sets);
    });
}

void bind_places(nb::module_ &m) {
    m.attr("DEPTH_UNITS") = DEPTH_UNITS, m.attr("DEPTH_STEP") = 1 << STEP_BITS;
    m.attr("SCALE_OF_ONE") = SCALE_OF_ONE, m.attr("TOP_SCALE") = TOP_SCALE;
    m.attr("COMPLETE") = COMPLETE, m.attr("EXACT") = EXACT, m.attr("OWN") = OWN;
    m.def("round_span", round_span);
    m.def("start_places", start_places);
    m.def("turn", turn);
    bind_class<Place>(m, "Place");
    m.def("read_places", [](Bytes data) { return to_python(read_places(data).places); });
    m.def("pack_places", [](Bytes data) { return pack_places(read_places(data), true); });
    m.def("without_spans", [](Bytes data) { return pack_places(unpack_places(data), false); });
}

}  // namespace ftroute
