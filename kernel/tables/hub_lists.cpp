#include "hub_lists.hpp"

#include "series.hpp"

namespace ftroute {
namespace {

// Siblings are numbered in the order of their ports where they can be. So a port is written as the
// ports skipped since the one before, going round in a circle.
void put_ports(Writer &out, const std::vector<Row> &rows, int ports) {
    Ints skipped;
    int last = 0;
    for (const Row &row : rows) {
        skipped.push_back((row.port - last - 1 + ports) % ports);
        last = row.port;
    }
    out.put_count(rows.size());
    put_series(out, skipped);
}

Ints get_ports(Reader &in, int ports) {
    size_t count = in.get_count();
    if (count > size_t(ports)) in.fail("is damaged");
    Ints found = get_series(in, count);
    int last = 0;
    for (int &port : found) port = last = 1 + (last + port) % ports;
    return found;
}

}  // namespace

bool can_list_child(const Shape &shape, const Row &row) {
    return row.label.empty() || read_label(shape, row.label).is_bridge();
}

bool can_list_other(const Shape &shape, const Row &row) {
    return !shape.payload_bytes && read_label(shape, row.label).levels.empty();
}

void put_children(Writer &out, const std::vector<Row> &rows, const Ints &holders, int own,
                  int ports) {
    Ints gaps, below, bridges, holds;
    auto holder = holders.begin();
    int next = own + 1;
    for (const Row &row : rows) {
        gaps.push_back(row.first - next);
        below.push_back(row.count - 1);
        bridges.push_back(!row.label.empty());
        holds.push_back(holder != holders.end() && *holder == row.port);
        holder += holds.back();
        next = row.first + row.count;
    }
    put_ports(out, rows, ports);
    for (const Ints *series : {&gaps, &below, &bridges, &holds}) put_series(out, *series);
}

void get_children(Reader &in, int ports, Entry &entry) {
    const Shape &shape = entry.shape;
    Ints port = get_ports(in, ports);
    Ints gaps = get_series(in, port.size());
    Ints below = get_series(in, port.size());
    Ints bridges = get_series(in, port.size());
    Ints holds = get_series(in, port.size());
    int64_t next = entry.up.first + 1;
    for (size_t i = 0; i < port.size(); ++i) {
        int64_t first = next + gaps[i], last = first + below[i];
        if (last >> shape.node_bits) in.fail("is damaged");
        std::string label;
        if (bridges[i]) label = write_tree_label(shape, int(first), int(last), 0, {}, {});
        entry.children.push_back({port[i], int(first), below[i] + 1, label});
        if (holds[i]) entry.holders.push_back(port[i]);
        next = last + 1;
    }
}

void put_others(const Shape &shape, Writer &out, std::vector<Row> rows, int ports) {
    sort_by(rows, [](const Row &row) { return std::pair(row.first, row.port); });
    Ints gaps, counts, levels, indices;
    int last = 0;
    for (const Row &row : rows) {
        Label label = read_label(shape, row.label);
        gaps.push_back(row.first - last);
        counts.push_back(row.count);
        levels.push_back(label.kind == Kind::spare ? 0 : 1 + label.link.level);
        indices.push_back(label.index);
        last = row.first;
    }
    put_ports(out, rows, ports);
    for (const Ints *series : {&gaps, &counts, &levels, &indices}) put_series(out, *series);
}

void get_others(Reader &in, int ports, Entry &entry) {
    const Shape &shape = entry.shape;
    std::vector<Row> &rows = entry.others;
    int own = entry.up.first;
    Ints port = get_ports(in, ports);
    Ints gaps = get_series(in, port.size());
    Ints counts = get_series(in, port.size());
    Ints levels = get_series(in, port.size());
    Ints indices = get_series(in, port.size());
    size_t start = rows.size();
    int far = 0;
    for (size_t i = 0; i < port.size(); ++i) {
        far += gaps[i];
        if (far >> shape.node_bits || far == own || shape.payload_bytes) in.fail("is damaged");
        int low = std::min(own, far), high = std::max(own, far);
        Recovery link{shape.id(low, high, indices[i]), uint32_t(levels[i] - 1), {}};
        std::string label = levels[i] ? write_recovery_label(shape, link)
                                      : write_spare_label(shape, low, high, indices[i]);
        rows.push_back({port[i], far, counts[i], label});
    }
    // Of two shortcuts towards one node, that into the smaller subtree goes further.
    auto goes_further = [](const Row &a, const Row &b) { return a.count < b.count; };
    std::stable_sort(rows.begin() + start, rows.end(), goes_further);
}

}  // namespace ftroute
