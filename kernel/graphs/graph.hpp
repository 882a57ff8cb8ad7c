// Shortest-path searches on a weighted multigraph, for the controller and for judging drills.
// Ties go to the lower node number, so results are the same everywhere. No switch uses this.
#pragma once

#include <cstdint>

#include "../errors.hpp"
#include "../sets.hpp"

namespace ftroute {

// The nodes that a search reached, nearest first, with the link that led to each (-1 at a source).
struct Reach {
    Ints nodes, via;
    Reals distance;
};

// Searches share scratch space, so one Graph serves one thread at a time.
class Graph {
  public:
    Graph(int nodes, Ints u, Ints v, Reals weight);

    // Give each arc its own cost, where arc 2 * link leads from u to v and 2 * link + 1 back, and
    // let no path pass through the `barred` nodes. Only `grow` and the paths heed this, so call
    // it on a Graph that serves nothing else, before any search.
    void direct(const Reals &costs, const Ints &barred);

    // Search to `radius` over links of at most `heaviest`, and only among `within` if it is given.
    // If arcs have their own costs, the paths are those that lead to the sources.
    Reach grow(const Ints &sources, double radius, double heaviest, const Ints *within);

    // The nodes of `cluster` whose ball of this radius lies inside it.
    Ints interior(const Ints &cluster, double radius);

    // The links of at most `heaviest` among the nodes, in ascending order, without self-loops.
    Ints induced(const Ints &nodes, double heaviest);

    // The links of a shortest path that avoids `failed`. False if there is none.
    bool shortest_path(int source, int target, const Ints &failed, Ints &path);

    // The same path, sooner if there are many to find: guided.cpp.
    bool quick_path(int source, int target, const Ints &failed, Ints &path);

    // Where the links lead from `node`, or -1 if one does not start where the last ended.
    int follow(int node, const Ints &links) const;

    // For each node, the lowest node of its component.
    Ints components() const;

    // The links of a spanning forest in which the other links close short cycles, by hop count.
    Ints short_cycle_forest() const;

    // The link's other end.
    int across(int link, int node) const { return u_[link] ^ v_[link] ^ node; }

    uint64_t steps = 0;  // the links that shortest_path has looked at, in all

  private:
    struct Arc {
        int to, link;
        double weight;
    };
    struct Arcs {
        const Arc *first, *past;
        const Arc *begin() const { return first; }
        const Arc *end() const { return past; }
    };

    // One side of a search. Stamps spare it from being cleared between searches.
    class Frontier {
      public:
        void reset(size_t nodes);
        bool offer(int node, double distance, int via);
        double nearest();
        int pop();
        double distance(int node) const;
        int via(int node) const { return visits_[node].via; }
        size_t size() const { return heap_.size(); }

      private:
        struct Visit {
            double distance;
            int via;
            uint64_t stamp;
        };
        std::vector<Visit> visits_;
        MinHeap<std::pair<double, int>> heap_;
        uint64_t stamp_ = 0;
    };

    Arcs arcs(int node) const {
        return {arcs_.data() + start_[node], arcs_.data() + start_[node + 1]};
    }
    // The same links, each with its cost in the direction that arrives at the node.
    Arcs arriving(int node) const {
        const Arc *all = arriving_.empty() ? arcs_.data() : arriving_.data();
        return {all + start_[node], all + start_[node + 1]};
    }
    bool is_barred(int node) const { return !barred_.empty() && barred_[node]; }
    void sort_lightest_first(std::vector<Arc> &arcs) const;
    void check(int node) const { require(0 <= node && node < count_, "no such node"); }
    void mark(const Ints &nodes);
    bool marked(int node) const { return marks_[node] == mark_; }
    Reach spread(double radius, double heaviest, bool confined);
    void close(const Ints &links);

    struct Guide {
        struct Visit {
            double distance, ahead;
            int via;
            bool tied;
            uint64_t stamp;
        };
        std::vector<int16_t> distances;  // from each node to each landmark
        double unit;                     // of those
        std::vector<Visit> visits;
        MinHeap<std::pair<double, int>> heap;
        uint64_t plain_searches = 0, plain_steps = 0, searches = 0, steps = 0;
        bool abandoned = false;
    };
    void place_landmarks();
    bool is_stranded(int source, int target);
    bool guided_path(int source, int target, uint64_t most_steps, Ints &path);

    int count_;
    Ints u_, v_, start_;
    std::vector<Arc> arcs_;      // each node's, lightest first
    std::vector<Arc> arriving_;  // empty unless directed
    std::vector<char> barred_;   // empty if none is
    Frontier sides_[2];
    std::vector<uint64_t> marks_, closed_;
    uint64_t mark_ = 0;
    Guide guide_;
};

}  // namespace ftroute
