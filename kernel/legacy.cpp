// An entry of a table of version 2, which has whole labels and no hub's lists.
#include "tables/entry.hpp"

namespace ftroute {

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

}  // namespace ftroute
