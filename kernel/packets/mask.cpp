#include "mask.hpp"

#include "../labels/fragments.hpp"

namespace ftroute {
namespace {

// Cuts and links are in ascending order. Their first numbers are written as gaps, in a code that
// suits their count.
int gap_order(const Shape &shape, size_t count) {
    return std::max(0, shape.node_bits - bit_length(count));
}

template <class Part, class PutRest>
void put_part(const Shape &shape, Writer &out, const Part &part, PutRest put_rest) {
    out.put_count(part.size());
    int before = 0;
    for (const auto &item : part) {
        out.put_count(std::get<0>(item) - before, gap_order(shape, part.size()));
        before = std::get<0>(item);
        put_rest(item);
    }
}

int checked(const Shape &shape, const Reader &in, Word number) {
    if (number >> shape.node_bits) in.fail("is damaged");
    return int(number);
}

template <class GetRest> void get_part(const Shape &shape, Reader &in, GetRest get_rest) {
    uint32_t count = in.get_count();
    int first = 0;
    for (uint32_t left = count; left; --left) {
        first = checked(shape, in, Word{in.get_count(gap_order(shape, count))} + first);
        get_rest(first);
    }
}

}  // namespace

Mask::Mask(const Shape &shape, const std::vector<Bytes> &links, const Ints &closed)
    : shape_(shape) {
    std::vector<Label> labels;
    for (Bytes bytes : links) labels.push_back(read_label(shape, bytes, UpTo::name));
    Fragments fragments(shape, labels);
    std::vector<bool> open(fragments.count(), true);
    for (int top : closed) open[fragments.of(top)] = false;

    root_is_open_ = open[0];
    for (int fragment = 1; fragment < int(fragments.count()); ++fragment) {
        const Label &link = fragments.tree_links[fragment - 1];
        if (open[fragment] || open[fragments.above(fragment)])
            cuts_[link.low] = {link.high, open[fragment]};
    }
    for (const Label &link : labels)
        if (link.kind != Kind::tree && open[fragments.of(link.low)] &&
            open[fragments.of(link.high)])
            links_.insert(name_of(link));
}

Mask::Mask(const Shape &shape, Bytes written) : shape_(shape) {
    Reader in(written, "a header's mask");
    root_is_open_ = in.get(1);
    get_part(shape, in, [&](int first) {
        int last = checked(shape, in, Word{in.get_count()} + first);
        cuts_[first] = {last, in.get(1) != 0};
    });
    get_part(shape, in, [&](int low) {
        auto high = int(in.get(shape.node_bits));
        links_.emplace(low, high, in.get_count());
    });
    in.expect_end();
}

std::string Mask::written() const {
    Writer out;
    out.put(root_is_open_, 1);
    put_part(shape_, out, cuts_, [&](const std::pair<const int, Cut> &item) {
        auto [first, cut] = item;
        out.put_count(cut.last - first);
        out.put(cut.is_open, 1);
    });
    put_part(shape_, out, links_, [&](const Name &link) {
        auto [low, high, index] = link;
        out.put(high, shape_.node_bits);
        out.put_count(index);
    });
    return out.bytes();
}

bool Mask::is_open(int node) const {
    // Of the ranges that hold a node, the innermost starts last.
    for (auto at = std::make_reverse_iterator(cuts_.upper_bound(node)); at != cuts_.rend(); ++at)
        if (node <= at->second.last) return at->second.is_open;
    return root_is_open_;
}

Mask::Name Mask::name_of(const Label &link) {
    return {link.low, link.high, 2 * Word(link.index) + (link.kind == Kind::spare)};
}

bool Mask::bars(const Name &link) const {
    return !is_open(std::get<0>(link)) || !is_open(std::get<1>(link)) || links_.count(link);
}

bool Mask::bars(const Recovery &link) const {
    return bars(Name{shape_.low(link.id), shape_.high(link.id), 2 * shape_.index(link.id)});
}

bool Mask::bars(const Label &link) const {
    if (link.kind != Kind::tree) return bars(name_of(link));
    return cuts_.count(link.low) || !is_open(link.low);
}

bool Mask::bars_way_down(int above, int below) const {
    if (!is_open(above) || below < above) return true;
    auto holds_below = [&](const auto &cut) { return below <= cut.second.last; };
    return std::any_of(cuts_.upper_bound(above), cuts_.upper_bound(below), holds_below);
}

}  // namespace ftroute
