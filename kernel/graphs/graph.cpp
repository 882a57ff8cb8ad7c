#include "graph.hpp"

#include <cmath>
#include <tuple>

namespace ftroute {

void Graph::Frontier::reset(size_t nodes) {
    visits_.resize(nodes);
    heap_.clear();
    ++stamp_;
}

double Graph::Frontier::distance(int node) const {
    return visits_[node].stamp == stamp_ ? visits_[node].distance : INFINITY;
}

bool Graph::Frontier::offer(int node, double at, int via) {
    if (!(at < distance(node))) return false;
    visits_[node] = {at, via, stamp_};
    heap_.push({at, node});
    return true;
}

double Graph::Frontier::nearest() {
    while (!heap_.empty() && heap_.top().first > distance(heap_.top().second)) pop();
    return heap_.empty() ? INFINITY : heap_.top().first;
}

// Inlined, it would crowd the registers of `shortest_path` and slow that by 5%.
[[gnu::noinline]] int Graph::Frontier::pop() { return heap_.take().second; }

Graph::Graph(int nodes, Ints u, Ints v, Reals weight)
    : count_(nodes), u_(std::move(u)), v_(std::move(v)) {
    require(nodes >= 0 && u_.size() == v_.size() && u_.size() == weight.size(),
            "every link needs two ends and a weight");
    start_.resize(size_t(nodes) + 1), marks_.resize(nodes), closed_.resize(u_.size());
    for (size_t i = 0; i < u_.size(); ++i) {
        check(u_[i]), check(v_[i]);
        require(weight[i] >= 0, "a weight cannot be negative");
        if (u_[i] != v_[i]) ++start_[u_[i] + 1], ++start_[v_[i] + 1];
    }
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    arcs_.resize(start_.back());
    Ints next = start_;
    for (int i = 0; i < int(u_.size()); ++i)
        if (u_[i] != v_[i]) {
            arcs_[next[u_[i]]++] = {v_[i], i, weight[i]};
            arcs_[next[v_[i]]++] = {u_[i], i, weight[i]};
        }
    sort_lightest_first(arcs_);
}

void Graph::sort_lightest_first(std::vector<Arc> &arcs) const {
    for (int node = 0; node < count_; ++node)
        std::sort(arcs.begin() + start_[node], arcs.begin() + start_[node + 1],
                  [](auto &a, auto &b) {
                      return std::tie(a.weight, a.link) < std::tie(b.weight, b.link);
                  });
}

void Graph::direct(const Reals &costs, const Ints &barred) {
    require(costs.size() == 2 * u_.size(), "every link needs two costs");
    for (double cost : costs) require(cost >= 0, "a cost cannot be negative");
    barred_.assign(barred.empty() ? 0 : count_, false);
    for (int node : barred) {
        check(node);
        barred_[node] = true;
    }
    arriving_ = arcs_;
    for (size_t i = 0; i < arcs_.size(); ++i) {
        int link = arcs_[i].link;
        int leaving = 2 * link + (arcs_[i].to == u_[link]);
        arcs_[i].weight = costs[leaving];
        arriving_[i].weight = costs[leaving ^ 1];
    }
    sort_lightest_first(arcs_);
    sort_lightest_first(arriving_);
    // A landmark's bound needs the way there to cost what the way back does.
    guide_.distances = {};
    guide_.abandoned = true;
}

void Graph::mark(const Ints &nodes) {
    ++mark_;
    for (int node : nodes) check(node), marks_[node] = mark_;
}

Reach Graph::spread(double radius, double heaviest, bool confined) {
    Frontier &frontier = sides_[0];
    Reach reach;
    for (double at; (at = frontier.nearest()) < INFINITY;) {
        int node = frontier.pop();
        reach.nodes.push_back(node), reach.via.push_back(frontier.via(node));
        reach.distance.push_back(at);
        if (is_barred(node) && frontier.via(node) >= 0) continue;
        for (const Arc &arc : arriving(node)) {
            if (arc.weight > heaviest || at + arc.weight > radius) break;
            if (!confined || marked(arc.to)) frontier.offer(arc.to, at + arc.weight, arc.link);
        }
    }
    return reach;
}

Reach Graph::grow(const Ints &sources, double radius, double heaviest, const Ints *within) {
    if (within) mark(*within);
    sides_[0].reset(count_);
    for (int source : sources) check(source), sides_[0].offer(source, 0, -1);
    return spread(radius, heaviest, within);
}

Ints Graph::interior(const Ints &cluster, double radius) {
    mark(cluster);
    sides_[0].reset(count_);
    for (int node : cluster)
        for (const Arc &arc : arcs(node)) {
            if (arc.weight > radius) break;
            if (!marked(arc.to)) sides_[0].offer(node, arc.weight, -1);
        }
    spread(radius, radius, true);
    Ints inner;
    for (int node : cluster)
        if (sides_[0].distance(node) == INFINITY) inner.push_back(node);
    return inner;
}

Ints Graph::induced(const Ints &nodes, double heaviest) {
    mark(nodes);
    Ints links;
    for (int node : nodes)
        for (const Arc &arc : arcs(node)) {
            if (arc.weight > heaviest) break;
            if (node < arc.to && marked(arc.to)) links.push_back(arc.link);
        }
    std::sort(links.begin(), links.end());
    return links;
}

void Graph::close(const Ints &links) {
    ++mark_;
    for (int link : links) {
        require(0 <= link && size_t(link) < closed_.size(), "no such link");
        closed_[link] = mark_;
    }
}

bool Graph::shortest_path(int source, int target, const Ints &failed, Ints &path) {
    check(source), check(target);
    close(failed);
    path.clear();
    if (source == target) return true;
    for (int side : {0, 1})
        sides_[side].reset(count_), sides_[side].offer(side ? target : source, 0, -1);
    double best = INFINITY;
    int middle = -1, tips[2] = {};
    while (sides_[0].nearest() + sides_[1].nearest() < best) {
        int side = sides_[1].size() < sides_[0].size();
        Frontier &near = sides_[side], &far = sides_[1 - side];
        double at = near.nearest(), beyond = far.nearest();
        int node = near.pop();
        int far_end = side ? source : target;
        for (const Arc &arc : side ? arriving(node) : arcs(node)) {
            double reached = at + arc.weight;
            if (reached >= best) break;
            ++steps;
            if (closed_[arc.link] == mark_) continue;
            if (is_barred(arc.to) && arc.to != far_end) continue;
            if (reached + far.distance(arc.to) < best) {
                best = reached + far.distance(arc.to);
                middle = arc.link, tips[side] = node, tips[1 - side] = arc.to;
            }
            // Any better path through this node has yet to cross the other side's frontier.
            if (reached + beyond < best) near.offer(arc.to, reached, arc.link);
        }
    }
    if (middle < 0) return false;
    for (int side : {0, 1}) {
        for (int node = tips[side], link; (link = sides_[side].via(node)) >= 0;
             node = across(link, node))
            path.push_back(link);
        if (!side) std::reverse(path.begin(), path.end()), path.push_back(middle);
    }
    return true;
}

int Graph::follow(int node, const Ints &links) const {
    for (int link : links) {
        require(0 <= link && size_t(link) < u_.size(), "no such link");
        if (u_[link] == v_[link] || (node != u_[link] && node != v_[link])) return -1;
        node = across(link, node);
    }
    return node;
}

Ints Graph::components() const {
    DisjointSets sets(count_);
    for (size_t i = 0; i < u_.size(); ++i) {
        int a = sets.find(u_[i]), b = sets.find(v_[i]);
        sets.join(std::max(a, b), std::min(a, b));
    }
    Ints lowest(count_);
    for (int node = 0; node < count_; ++node) lowest[node] = sets.find(node);
    return lowest;
}

// Clusters merge in stars, round after round, by the links nearest to their centres. On a grid a
// breadth-first tree has cycles of length sqrt(n) on average; here they grow very slowly.
Ints Graph::short_cycle_forest() const {
    DisjointSets clusters(count_);  // each led by its centre
    Ints forest, depth(count_), open = first_integers(u_.size());
    std::vector<char> in_forest(u_.size());
    for (;;) {
        auto inside = [&](int link) { return clusters.find(u_[link]) == clusters.find(v_[link]); };
        erase_if(open, inside);
        if (open.empty()) return forest;
        stable_sort_by(open, [&](int link) { return depth[u_[link]] + depth[v_[link]]; });
        std::vector<std::vector<std::pair<int, int>>> neighbours(count_);
        for (int link : open) {
            int a = clusters.find(u_[link]), b = clusters.find(v_[link]);
            neighbours[a].push_back({b, link}), neighbours[b].push_back({a, link});
        }
        Ints order, ring(count_, -1);
        for (int c = 0; c < count_; ++c)
            if (!neighbours[c].empty()) order.push_back(c);
        stable_sort_by(order, [&](int c) { return -int(neighbours[c].size()); });
        auto attach = [&](int cluster, int to, int link) {
            ring[cluster] = ring[to] + 1;
            clusters.join(cluster, to);
            forest.push_back(link), in_forest[link] = 1;
        };
        Ints centres;
        for (int c : order) {
            auto taken = [&](auto &neighbour) { return ring[neighbour.first] >= 0; };
            if (any_of(neighbours[c], taken)) continue;
            ring[c] = 0, centres.push_back(c);
            for (auto [neighbour, link] : neighbours[c])
                if (ring[neighbour] < 0) attach(neighbour, c, link);
        }
        for (int c : order)
            for (auto [neighbour, link] : neighbours[c])
                if (ring[c] < 0 && ring[neighbour] == 1) attach(c, neighbour, link);
        std::vector<std::pair<int, int>> pending;
        for (int centre : centres) depth[centre] = 0, pending.push_back({centre, -1});
        while (!pending.empty()) {
            auto [node, from] = pending.back();
            pending.pop_back();
            for (const Arc &arc : arcs(node))
                if (in_forest[arc.link] && arc.link != from)
                    depth[arc.to] = depth[node] + 1, pending.push_back({arc.to, arc.link});
        }
    }
}

}  // namespace ftroute
