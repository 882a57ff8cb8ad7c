// A rooted forest whose nodes are numbered in preorder. Those numbers are the ancestry labels
// (Lemma 7): the nodes below v are v to last(v). A tree link goes by the number of its lower end.
#pragma once

#include "../errors.hpp"
#include "../sets.hpp"

namespace ftroute {

// Links that are not in the forest: link i joins low[i] and high[i].
struct Links {
    Ints low, high;
    size_t size() const { return low.size(); }
};

class Forest {
  public:
    // A root's parent is -1.
    explicit Forest(Ints parents);

    int count() const { return int(parent.size()); }
    int last(int v) const { return v + size[v] - 1; }
    bool is_ancestor(int v, int of) const { return v <= of && of <= last(v); }

    // The lowest common ancestor of two nodes of one tree.
    int meet(int a, int b) const;

    int hops_between(int a, int b) const { return hops[a] + hops[b] - 2 * hops[meet(a, b)]; }

    // Refuse links that do not lie within one tree.
    void check(const Links &links) const;

    // How many of the links cross each tree link.
    Ints crossings(const Links &links) const;

    // Visit the tree links between a and b, except those joined to their parents in `skipped`.
    template <class Visit> void walk(int a, int b, DisjointSets &skipped, Visit visit) const {
        for (auto [from, to] : {std::pair{a, b}, std::pair{b, a}})
            for (int v = skipped.find(from); !is_ancestor(v, to); v = skipped.find(parent[v]))
                visit(v);
    }

    Ints parent, size, hops, root;
    Ints head;  // the top of the node's heavy path
};

// The nodes of a forest in preorder. Roots and siblings go by `rank` if it is given, then by
// number.
Ints preorder(const Ints &parent, const Ints &rank);

// Which links fall in the first `forests` successive maximal forests, taking links in order.
Ints sparse_certificate(const Forest &forest, const Links &links, int forests);

}  // namespace ftroute
