// A mask: a forbidden set as a header names it, within one tree. This file writes and reads it.
// docs/internals/forbidden.md has the idea, and docs/internals/formats.md the layout.
//
// The set's tree links cut the tree into fragments. A packet keeps to those that are *open*.
#pragma once

#include <map>
#include <set>
#include <tuple>

#include "../labels/label.hpp"

namespace ftroute {

class Mask {
  public:
    // A forbidden tree link, by the last node below it.
    struct Cut {
        int last;
        bool is_open;  // the fragment just below it
    };

    // From the labels of all the set's links, and the top node of each fragment to close. It keeps
    // only the links that a packet could meet in the open ones.
    Mask(const Shape &shape, const std::vector<Bytes> &links, const Ints &closed);
    Mask(const Shape &shape, Bytes written);
    std::string written() const;

    bool is_open(int node) const;
    bool bars(const Recovery &link) const;
    bool bars(const Label &link) const;
    // Whether the tree path from one node down to another leaves an open fragment.
    bool bars_way_down(int above, int below) const;

    // By the first node below each.
    const std::map<int, Cut> &cuts() const { return cuts_; }

  private:
    // Its two ends, and twice its index among parallel links, plus one if it is a spare link.
    using Name = std::tuple<int, int, Word>;
    static Name name_of(const Label &link);
    bool bars(const Name &link) const;

    Shape shape_;
    bool root_is_open_;
    std::map<int, Cut> cuts_;
    std::set<Name> links_;
};

}  // namespace ftroute
