#include "legacy.hpp"

namespace ftroute::legacy {
namespace {

constexpr int CYCLE_BITS = 5;

// Version 1 has costs as 8-bit floats with four bits of mantissa.
int get_float(Reader &in) {
    int code = int(in.get(8)), exponent = std::max(0, code / 16 - 1);
    return (code - 16 * exponent) << exponent;
}

// An entry of version 2 holds each label whole.
std::string extract_whole_label(const Shape &shape, Reader &in) {
    Reader start = in;
    Label label = get_label(shape, in);
    std::string bytes = start.get_bits(in.position() - start.position());
    return bytes + extract_levels(shape, in, label);
}

}  // namespace

void get_hints(const Shape &shape, Reader &in, Label &label) {
    if (shape.compact) {
        label.depth = int(in.get(DEPTH_BITS - STEP_BITS)) << STEP_BITS;
        if (uint32_t count = in.get_count(1)) get_hint_list(shape, in, label, count, CYCLE_BITS);
        return;
    }
    label.depth = int(in.get(DEPTH_BITS));
    for (uint32_t left = in.get_count(); left; --left)
        label.hints.push_back({get_link(shape, in), get_float(in), get_float(in), in.get(1) != 0});
}

void put_hints(const Shape &shape, Writer &out, const std::vector<Hint> &hints, int first,
               int last) {
    out.put_count(hints.size(), 1);
    if (!hints.empty()) put_hint_list(shape, out, hints, first, last, CYCLE_BITS);
}

Entry read_entry_of_version_2(Bytes bytes, int ports) {
    Reader in(bytes, "a table");
    Entry entry{
        get_shape(in, false), in.get(1) != 0, int(in.get_count()), -1, {}, {}, {}, {}, {}, {}};
    const Shape &shape = entry.shape;
    auto get_row = [&](bool in_tree) {
        Row row{1 + int(in.get(bit_length(std::max(0, ports - 1)))), 0, 0,
                extract_whole_label(shape, in)};
        Label label = read_label(shape, row.label);
        if (row.port > ports || in_tree != (label.kind == Kind::tree)) in.fail("is damaged");
        row.first = in_tree ? label.low : label.low ^ label.high ^ entry.up.first;
        row.count = in_tree ? label.high - label.low + 1 : int(in.get_count(1));
        return row;
    };
    entry.up = {0, 0, 1 << shape.node_bits, {}};
    if (auto gap = int(in.get_count(1))) {
        entry.up = get_row(true), entry.parent = entry.up.first - gap;
        if (entry.parent < 0) in.fail("is damaged");
    }
    for (uint32_t left = in.get_count(); left; --left) entry.children.push_back(get_row(true));
    for (uint32_t left = in.get_count(); left; --left) entry.others.push_back(get_row(false));
    for (uint32_t left = in.get_count(); left; --left)
        entry.held.push_back(
            {int(in.get_count(HELD_PORT_ORDER)), 0, 0, extract_whole_label(shape, in)});
    for (uint32_t left = in.get_count(); left; --left)
        entry.escapes.push_back(write_escapes(shape, get_escapes(shape, in)));
    in.expect_end();
    return entry;
}

}  // namespace ftroute::legacy
