// A switch's entry for one tree. This file writes and reads it, and
// docs/internals/formats.md has the layout.
#pragma once

#include "../escapes/escapes.hpp"

namespace ftroute {

// A port, and the label of its link. The port leads down to `count` nodes from `first`.
struct Row {
    int port, first, count;
    std::string label;  // empty for a hub's child whose label its siblings hold
};

struct Entry {
    Shape shape;
    bool complete;
    int hubs_above;
    int parent;                 // -1 at the root
    Row up;                     // its range is the node's own subtree; port 0 at the root
    std::vector<Row> children;  // a child's range is in its label, and is not written twice
    std::vector<Row> others;    // a count of 0 for a link that is no shortcut
    std::vector<Row> held;      // the parent's ports
    std::vector<std::string> escapes;
    Ints holders;  // the ports to those of a hub's listed children that hold labels, by number
};

// `ports` is how many the switch has. A hub lists most of its links in a few bits each, and that
// forgets which of its shortcuts is the best.
std::string write_entry(const Entry &entry, int ports, bool is_hub);
Entry read_entry(Bytes bytes, int ports);

// The parts of an entry that legacy.cpp reads too.
Shape get_shape(Reader &in, bool tight);
constexpr int HELD_PORT_ORDER = 4;

}  // namespace ftroute
