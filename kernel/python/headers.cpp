// Bindings for the header, and for passing one along its tree.
#include "../legacy.hpp"
#include "../packets/header.hpp"
#include "../tables/ranges.hpp"
#include "named.hpp"
#include "rows.hpp"

namespace ftroute {

struct Decision {
    nb::object action, port, header;
};

NAMED(Decision, action, port, header);
NAMED(Header::Place, number, directions);
NAMED(Header::Fallback, tree, turn, target);
NAMED(Header::Step, near, port, label);
NAMED(Header::Loan, hub, port, label);
NAMED(Header::Presumption, records, keeper, credit);
NAMED(Header::Masking, mask, labels, repaired);
NAMED(Header::Forbidding, carried, trail, loans, masking);
NAMED(Header, version, epoch, width, hops_left, tree, target, source, turn, fallbacks, has_slack,
      labels, steps, suspect, protects_nodes, fetch, returning, outcome, presumption, forbidding);

// Python has an outcome as its word. This tuple holds them, in the order of their codes.
static nb::handle outcomes;

template <> nb::object to_python(Outcome outcome) { return outcomes[int(outcome)]; }
template <> void from_python(nb::handle word, Outcome &outcome) {
    outcome = word.is_none() ? Outcome::none : Outcome(nb::cast<int>(outcomes.attr("index")(word)));
}

namespace {

nb::bytes with_hops(Bytes header, const Heading &heading, int hops_left) {
    // A header has more than one byte, so Python shares this copy with nothing.
    nb::bytes copy(header.data(), header.size());
    set_hops(PyBytes_AS_STRING(copy.ptr()), heading, hops_left);
    return copy;
}

nb::object ports_of(const Range &range) {
    if (range.count == 1) return nb::make_tuple(range.ports[0]);
    return to_python(Ints(range.ports.begin(), range.ports.begin() + range.count));
}

// One switch's ranges in the trees that it has been given rows for.
class Transit {
  public:
    explicit Transit(int epoch) : epoch_(epoch) {}

    void add(int64_t tree, nb::handle up, nb::handle children, nb::handle others) {
        using Rows = std::vector<Row>;
        auto own = taken<Row>(up);
        auto ranges = flatten(own, taken<Rows>(children), taken<Rows>(others));
        trees_.insert(place_of(tree), {tree, own.first, std::move(ranges)});
    }

    const std::vector<Range> &ranges(int64_t tree) const {
        auto found = place_of(tree);
        require(found != trees_.end() && found->tree == tree, "the tree has not been added");
        return found->ranges;
    }

    nb::tuple pass_on(nb::bytes header) const {
        if (legacy::is_version_1(view(header))) return nb::make_tuple(-1, nb::tuple(), nb::none());
        Heading heading = read_heading(view(header));
        if (heading.epoch != epoch_)
            throw Malformed("the header and this switch's table come from different builds");
        auto found = place_of(heading.tree);
        if (found == trees_.end() || found->tree != heading.tree)
            return nb::make_tuple(heading.tree, nb::tuple(), nb::none());
        if (heading.last_leg && !heading.read_on && heading.waypoint == found->number)
            return nb::make_tuple(heading.tree, nb::tuple(), header);
        const Range &range = range_of(found->ranges, heading.waypoint);
        if (heading.read_on || !heading.hops_left || !range.count)
            return nb::make_tuple(heading.tree, nb::tuple(), nb::none());
        return nb::make_tuple(heading.tree, ports_of(range),
                              with_hops(view(header), heading, heading.hops_left - 1));
    }

  private:
    struct Tree {
        int64_t tree;
        int number;
        std::vector<Range> ranges;
    };

    std::vector<Tree>::const_iterator place_of(int64_t tree) const {
        auto before = [&](const Tree &other) { return other.tree < tree; };
        return std::partition_point(trees_.begin(), trees_.end(), before);
    }

    int epoch_;
    std::vector<Tree> trees_;  // in ascending order
};

}  // namespace

void bind_headers(nb::module_ &m) {
    m.attr("EPOCH_BITS") = EPOCH_BITS;
    m.attr("TURN_STEP") = 1 << TURN_SHIFT;
    m.attr("OUTCOMES") = outcomes =
        nb::make_tuple(nb::none(), "delivered", "unreachable", "gave-up").release();
    m.def("use_header_classes", [](const nb::dict &classes) {
        use_class<Header>(classes["Header"]);
        use_class<Header::Place>(classes["Place"]);
        use_class<Header::Fallback>(classes["Fallback"]);
        use_class<Header::Step>(classes["Step"]);
        use_class<Header::Loan>(classes["Loan"]);
        use_class<Header::Presumption>(classes["Presumption"]);
        use_class<Header::Masking>(classes["Masking"]);
        use_class<Header::Forbidding>(classes["Forbidding"]);
    });
    m.def("use_decision_class", use_class<Decision>);
    m.def(
        "decision",
        [](nb::object action, nb::object port, nb::object header) {
            return to_python(Decision{action, port, header});
        },
        nb::arg(), nb::arg().none(), nb::arg());
    m.def("write_header", [](nb::handle header) { return write_header(taken<Header>(header)); });
    m.def("read_header", [](Bytes header) { return to_python(read_header(header)); });
    m.def("read_heading", [](Bytes header) {
        Heading heading = read_heading(header);
        return nb::make_tuple(heading.tree, heading.waypoint, heading.read_on);
    });
    m.def("header_length", [](Bytes buffer) { return peek_heading(buffer).length; });
    m.def("with_hops", [](Bytes header, int hops_left) {
        return with_hops(header, read_heading(header), hops_left);
    });
    nb::class_<Transit>(m, "Transit")
        .def(nb::init<int>())
        .def("add", &Transit::add)
        .def("pass_on", &Transit::pass_on)
        .def("toward",
             [](const Transit &self, int64_t tree, int64_t waypoint) {
                 return ports_of(range_of(self.ranges(tree), waypoint));
             })
        .def("ranges", [](const Transit &self, int64_t tree) {
            nb::list out;
            for (const Range &range : self.ranges(tree))
                out.append(nb::make_tuple(range.first, ports_of(range)));
            return out;
        });
}

}  // namespace ftroute
