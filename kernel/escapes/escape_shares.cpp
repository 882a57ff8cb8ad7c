#include "escape_shares.hpp"

#include <deque>

#include "../tuning.hpp"

namespace ftroute {
namespace {

using Arc = FragmentGraph::Arc;

struct Context {
    const Shape &shape;
    const Forest &forest;
    const Links &links;
    const Costs &costs;
    const std::vector<Recovery> &named;
    const Sharing &sharing;
    const FragmentGraphs &graphs;
    std::vector<std::vector<std::string>> &stored;
};

// The records for one node.
class Sharer {
  public:
    Sharer(const Context &context, int node)
        : in_(context), node_(node), graph_(context.graphs.around(node)),
          up_(graph_.count(), {-1, -1, 0}), below_(graph_.count()), height_(graph_.count()),
          spans_(graph_.count()), keeper_(graph_.count(), -1), records_(graph_.count()) {
        for (int fragment = 0; fragment < graph_.count(); ++fragment) {
            int link = fragment ? in_.sharing.below[first(fragment)] : in_.sharing.rest[node];
            if (link < 0) continue;
            int a = fragment_of(in_.links.low[link]), b = fragment_of(in_.links.high[link]);
            require(in_.named[link].id && (a == fragment) != (b == fragment),
                    "an escape link must be a recovery link that leaves its fragment");
            up_[fragment] = {a ^ b ^ fragment, link, 0};
            below_[up_[fragment].to].push_back(fragment);
        }
    }

    void run() {
        for (int root = 0; root < graph_.count(); ++root) {
            if (up_[root].to >= 0 || below_[root].empty()) continue;
            Ints members = measure(root);
            if (in_.sharing.to_root) share_ways_up(members);
            else if (int(members.size()) <= in_.sharing.most_shared_whole) share_whole(members);
            else share_by_keepers(members);
            for (int fragment : members) store(fragment);
        }
    }

  private:
    // The numbers in a set of fragments, apart from the rest.
    struct Span {
        int first = INT32_MAX, last = -1;
        bool has_rest = false;

        void add(const Span &other) {
            first = std::min(first, other.first), last = std::max(last, other.last);
            has_rest |= other.has_rest;
        }
    };

    // Sibling subtrees of an escape tree, for the first of them to keep.
    struct Group {
        Ints roots;
        int referrer;
    };

    int first(int fragment) const { return fragment ? graph_.children[fragment - 1] : node_; }
    int last(int fragment) const { return in_.forest.last(first(fragment)); }
    int fragment_of(int other) const { return in_.graphs.fragment_of(graph_, other); }

    // An escape tree's fragments, parents first. Siblings are put in the order of their numbers.
    Ints measure(int root) {
        Ints members{root};
        for (size_t i = 0; i < members.size(); ++i)
            for (int child : below_[members[i]])
                height_[child] = height_[members[i]] + 1, members.push_back(child);
        for (auto at = members.rbegin(); at != members.rend(); ++at) {
            spans_[*at].add(*at ? Span{first(*at), last(*at), false} : Span{INT32_MAX, -1, true});
            if (*at != root) spans_[up_[*at].to].add(spans_[*at]);
            // The subtree with the rest wraps round, so it goes first, and in a group of its own.
            sort_by(below_[*at],
                    [&](int x) { return std::pair(!spans_[x].has_rest, spans_[x].first); });
        }
        return members;
    }

    Exit &exit(Escapes &record, int fragment) const {
        record.exits.try_emplace(node_, Exit{last(0), {}});
        return record.exits.try_emplace(first(fragment), Exit{last(fragment), {}}).first->second;
    }

    void add_link(Escapes &record, int fragment, const Arc &arc) const {
        const Reals &depth = in_.costs.depth;
        int a = in_.links.low[arc.link], b = in_.links.high[arc.link];
        const Recovery &link = in_.named[arc.link];
        // A link to the rest is held at the child's fragment, which says which one it leaves.
        auto &beyond = exit(record, fragment ? arc.to : 0).links;
        auto &links = exit(record, fragment ? fragment : arc.to).links;
        if (has_link(links, link.id) || has_link(beyond, link.id)) return;
        double rank = in_.costs.rank(in_.links, arc.link);
        links.push_back({link, whole_units(rank - 2 * depth[node_]),
                         whole_units(depth[node_] - depth[in_.forest.meet(a, b)]), false});
    }

    // The escape links between two fragments.
    void add_path(Escapes &record, int a, int b) const {
        while (a != b) {
            if (height_[a] < height_[b]) std::swap(a, b);
            add_link(record, a, up_[a]);
            a = up_[a].to;
        }
    }

    // Further links of a fragment, each to a different node of the `kept` fragments, which are
    // sorted.
    std::vector<Arc> spare_links(int fragment, const Ints &kept) const {
        auto far = [&](const Arc &arc) {
            int low = in_.links.low[arc.link];
            return fragment_of(low) == fragment ? in_.links.high[arc.link] : low;
        };
        std::vector<Arc> arcs = graph_.arcs[fragment], chosen;
        stable_sort_by(arcs, [&](const Arc &arc) { return std::pair(height_[arc.to], arc.cost); });
        Ints ends;
        if (up_[fragment].to >= 0) ends.push_back(far(up_[fragment]));
        for (const Arc &arc : arcs)
            if (int(chosen.size()) < in_.sharing.spare_links &&
                std::binary_search(kept.begin(), kept.end(), arc.to) && !contains(ends, far(arc)))
                ends.push_back(far(arc)), chosen.push_back(arc);
        return chosen;
    }

    void share_whole(const Ints &members) {
        Escapes whole;
        for (size_t i = 1; i < members.size(); ++i) add_link(whole, members[i], up_[members[i]]);
        for (int fragment : members) records_[fragment] = whole;
    }

    void share_ways_up(const Ints &members) {
        if (members[0] != 0) return;
        for (int fragment : members) {
            int top = fragment;
            for (int links = 0; top && links < LONGEST_CHAIN; ++links) top = up_[top].to;
            add_path(records_[fragment], fragment, top);
            if (top) records_[fragment].referrals.push_back({first(top), true, node_, last(0)});
        }
    }

    void share_by_keepers(const Ints &members) {
        int root = members[0];
        std::deque<Group> groups{{{root}, -1}};
        for (; !groups.empty(); groups.pop_front()) keep(groups.front(), groups, members);
        Ints copies{root};
        for (int fragment : by_merit(in_.forest, graph_, members))
            if (keeper_[fragment] == root && records_[fragment].exits.empty() &&
                int(copies.size()) <= in_.sharing.copies)
                copies.push_back(fragment);
        for (int copy : copies) records_[root].referrals.push_back({first(copy)});
        for (int copy : copies) records_[copy] = records_[root];

        // A copy is of use when the keeper is dead, so the way to it goes round the keeper.
        std::vector<std::vector<Arc>> ways(copies.size() - 1,
                                           {size_t(graph_.count()), {-1, -1, 0}});
        for (size_t i = 0; i < ways.size(); ++i) graph_.grow(copies[i + 1], root, ways[i]);
        for (int fragment : members) {
            Escapes &record = records_[fragment];
            if (!record.exits.empty()) continue;
            add_path(record, fragment, keeper_[fragment]);
            record.referrals.push_back({first(keeper_[fragment])});
            if (keeper_[fragment] != root) continue;
            for (size_t i = 0; i < ways.size(); ++i) add_way(record, fragment, ways[i]);
        }
    }

    // The way to a copy and a referral to it, if that way is short.
    void add_way(Escapes &record, int fragment, const std::vector<Arc> &way) const {
        Ints path{fragment};
        while (way[path.back()].link >= 0 && path.size() <= LONGEST_CHAIN / 2)
            path.push_back(way[path.back()].to);
        int copy = path.back();
        if (way[copy].to != copy) return;
        path.pop_back();
        for (int step : path) add_link(record, step, way[step]);
        record.referrals.push_back({first(copy)});
    }

    // Fill the record of a group's keeper, and queue the groups that it leaves to others.
    void keep(const Group &group, std::deque<Group> &groups, const Ints &members) {
        int keeper = group.roots[0], room = in_.sharing.most_kept;
        Escapes &record = records_[keeper];
        Ints kept{keeper};
        exit(record, keeper);
        keeper_[keeper] = keeper;
        // Runs of siblings, with how many links lie between them and the keeper.
        std::deque<std::pair<Ints, int>> runs{{below_[keeper], 1}};
        if (group.roots.size() > 1)
            runs.push_back({{group.roots.begin() + 1, group.roots.end()}, 2});
        for (; !runs.empty(); runs.pop_front()) {
            const auto &[run, links] = runs.front();
            bool fits = int(run.size()) <= room && links < LONGEST_CHAIN;
            for (const Ints &part : split(run, fits ? run.size() : std::max(1, room))) {
                add_path(record, part[0], keeper);
                kept.push_back(part[0]), --room;
                if (part.size() == 1 && (fits || below_[part[0]].empty())) {
                    keeper_[part[0]] = keeper;
                    runs.push_back({below_[part[0]], links + 1});
                } else {
                    record.referrals.push_back(referral(part, part[0], members));
                    groups.push_back({part, keeper});
                }
            }
        }
        std::sort(kept.begin(), kept.end());
        for (int fragment : kept)
            for (const Arc &arc : spare_links(fragment, kept)) add_link(record, fragment, arc);
        if (group.referrer < 0) return;
        add_path(record, keeper, group.referrer);
        record.referrals.push_back(referral(group.roots, group.referrer, members));
        record.referrals.back().outside ^= true;
    }

    // About `parts` groups of siblings, each with numbers that no other fragment of its escape tree
    // lies among. Only their parent's fragment and those above it can lie between two siblings.
    std::vector<Ints> split(const Ints &run, size_t parts) const {
        std::vector<Ints> groups;
        for (size_t i = 0; i < run.size(); ++i) {
            bool follows = i && !spans_[run[i - 1]].has_rest &&
                           spans_[run[i - 1]].last + 1 == spans_[run[i]].first;
            if (!follows || groups.back().size() * parts >= run.size()) groups.emplace_back();
            groups.back().push_back(run[i]);
        }
        return groups;
    }

    // To `keeper`, for targets in the subtrees of `roots`.
    Referral referral(const Ints &roots, int keeper, const Ints &members) const {
        Span span;
        for (int root : roots) span.add(spans_[root]);
        if (!span.has_rest) return {first(keeper), false, span.first, span.last};
        Span others;
        for (int at = roots[0]; at != members[0]; at = up_[at].to) {
            int parent = up_[at].to;
            others.add({first(parent), last(parent), false});
            for (int sibling : below_[parent])
                if (sibling != at) others.add(spans_[sibling]);
        }
        return {first(keeper), true, others.first, others.last};
    }

    void store(int fragment) {
        Escapes record = std::move(records_[fragment]);
        if (!record.has_range()) return;
        record.node = node_, record.depth = whole_units(in_.costs.depth[node_]);
        int holder = fragment ? first(fragment) : in_.sharing.rest_holder[node_];
        require(0 <= holder && holder < in_.forest.count(), "a record's holder is not a node");
        in_.stored[holder].push_back(write_escapes(in_.shape, record));
    }

    const Context &in_;
    int node_;
    FragmentGraph graph_;
    std::vector<Arc> up_;
    std::vector<Ints> below_;
    Ints height_;
    std::vector<Span> spans_;  // of each escape subtree
    Ints keeper_;
    std::vector<Escapes> records_;
};

}  // namespace

std::vector<std::vector<std::string>> share_escapes(const Shape &shape, const Forest &forest,
                                                    const Links &links, const Costs &costs,
                                                    const std::vector<Recovery> &named,
                                                    const Sharing &sharing) {
    for (const Ints *each : {&sharing.below, &sharing.rest, &sharing.rest_holder})
        require(int(each->size()) == forest.count(), "every node needs its escape links");
    require(named.size() == links.size(), "every link needs a label");
    for (const Ints *each : {&sharing.below, &sharing.rest})
        for (int link : *each) require(link < int(links.size()), "an escape link is not a link");
    Ints recovery;
    for (size_t i = 0; i < named.size(); ++i)
        if (named[i].id) recovery.push_back(int(i));
    FragmentGraphs graphs(forest, links, costs, recovery, sharing.spare_links);
    std::vector<std::vector<std::string>> stored(forest.count());
    Context context{shape, forest, links, costs, named, sharing, graphs, stored};
    for (int node = 0; node < forest.count(); ++node)
        if (forest.size[node] > 1) Sharer(context, node).run();
    return stored;
}

}  // namespace ftroute
