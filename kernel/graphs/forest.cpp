#include "forest.hpp"

namespace ftroute {

Forest::Forest(Ints parents)
    : parent(std::move(parents)), size(count(), 1), hops(count()), root(count()), head(count()) {
    Ints path;
    for (int v = 0; v < count(); ++v) {
        while (!path.empty() && path.back() != parent[v]) path.pop_back();
        require(parent[v] == -1 || !path.empty(), "the nodes are not in preorder");
        hops[v] = int(path.size());
        path.push_back(v);
        root[v] = path.front();
    }
    Ints heavy(count(), -1);
    for (int v = count(); v--;) {
        int p = parent[v];
        if (p < 0) continue;
        size[p] += size[v];
        if (heavy[p] < 0 || size[v] >= size[heavy[p]]) heavy[p] = v;
    }
    for (int v = 0; v < count(); ++v)
        head[v] = parent[v] >= 0 && heavy[parent[v]] == v ? head[parent[v]] : v;
}

int Forest::meet(int a, int b) const {
    while (head[a] != head[b]) {
        if (head[a] < head[b]) std::swap(a, b);
        a = parent[head[a]];
    }
    return std::min(a, b);
}

void Forest::check(const Links &links) const {
    require(links.high.size() == links.size(), "every link needs two ends");
    for (size_t i = 0; i < links.size(); ++i)
        require(0 <= links.low[i] && links.low[i] <= links.high[i] && links.high[i] < count() &&
                    root[links.low[i]] == root[links.high[i]],
                "a link's ends must be in one tree, the lower number first");
}

Ints Forest::crossings(const Links &links) const {
    Ints crossing(count());
    for (size_t i = 0; i < links.size(); ++i) {
        ++crossing[links.low[i]], ++crossing[links.high[i]];
        crossing[meet(links.low[i], links.high[i])] -= 2;
    }
    for (int v = count(); v--;)
        if (parent[v] >= 0) crossing[parent[v]] += crossing[v];
    return crossing;
}

Ints preorder(const Ints &parent, const Ints &rank) {
    int count = int(parent.size());
    // Slot 0 of first_child stands for the parent of the roots.
    Ints first_child(count + 1, -1), next_sibling(count), order, pending;
    Ints ranked = first_integers(count);
    require(rank.empty() || rank.size() == parent.size(), "every node needs a rank, or none does");
    if (!rank.empty()) stable_sort_by(ranked, [&](int v) { return rank[v]; });
    for (int place = count; place--;) {
        int v = ranked[place];
        require(parent[v] >= -1 && parent[v] < count, "a parent is not a node");
        next_sibling[v] = first_child[parent[v] + 1];
        first_child[parent[v] + 1] = v;
    }
    pending.push_back(first_child[0]);
    while (!pending.empty()) {
        int v = pending.back();
        pending.pop_back();
        if (v < 0) continue;
        order.push_back(v);
        pending.push_back(next_sibling[v]);
        pending.push_back(first_child[v + 1]);
    }
    require(int(order.size()) == count, "the parents form a cycle");
    return order;
}

Ints sparse_certificate(const Forest &forest, const Links &links, int forests) {
    Ints kept(links.size());
    for (bool grew = true; forests-- > 0 && grew;) {
        DisjointSets sets(forest.count());
        grew = false;
        for (size_t i = 0; i < links.size(); ++i)
            if (!kept[i] && sets.join(links.low[i], links.high[i])) kept[i] = grew = true;
    }
    return kept;
}

}  // namespace ftroute
