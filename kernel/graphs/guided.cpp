// A* with landmarks (Goldberg and Harrelson, 2005), for the many searches of a drill.
//
// Distances to a few far-apart nodes bound any distance from below, with or without failures. The
// answer never depends on whether they were used: where two paths tie, the plain search chooses.
#include <cmath>

#include "graph.hpp"

namespace ftroute {
namespace {

constexpr int LANDMARKS = 64, FEWEST_NODES = 200, MOST_NODES = 500'000;
constexpr size_t SMALL_PIECE = 24;
constexpr double TOLERANCE = 1e-9;
// A guided step costs about this many plain ones.
constexpr uint64_t STEP_COST = 2, TRIAL_SEARCHES = 100;

}  // namespace

// Each is the node farthest from those before, in the largest component.
void Graph::place_landmarks() {
    Ints component = components(), sizes(count_);
    for (int lowest : component) ++sizes[lowest];
    int start = int(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
    Reach first = grow({start}, INFINITY, INFINITY, nullptr);
    int landmark = first.nodes.back();
    guide_.unit = std::max(2 * first.distance.back() / 32'000, 1e-300);
    Reals nearest(count_, INFINITY);
    guide_.distances.assign(size_t(count_) * LANDMARKS, 0), guide_.visits.resize(count_);
    for (int i = 0; i < LANDMARKS; ++i) {
        Reach reach = grow({landmark}, INFINITY, INFINITY, nullptr);
        for (size_t at = 0; at < reach.nodes.size(); ++at) {
            int node = reach.nodes[at];
            guide_.distances[size_t(node) * LANDMARKS + i] =
                int16_t(reach.distance[at] / guide_.unit);
            nearest[node] = std::min(nearest[node], reach.distance[at]);
            if (nearest[node] > nearest[landmark]) landmark = node;
        }
    }
}

// Whether the failures leave the target in a small piece without the source. A guided search would
// only find that out by trying every way.
bool Graph::is_stranded(int source, int target) {
    Ints piece{target};
    marks_[target] = mark_;
    for (size_t i = 0; i < piece.size(); ++i) {
        if (piece[i] == source || piece.size() > SMALL_PIECE) return false;
        for (const Arc &arc : arcs(piece[i]))
            if (closed_[arc.link] != mark_ && !marked(arc.to))
                marks_[arc.to] = mark_, piece.push_back(arc.to);
    }
    return true;
}

// False unless it finds, within the steps, a path that is shorter than every other.
bool Graph::guided_path(int source, int target, uint64_t most_steps, Ints &path) {
    auto &visits = guide_.visits;
    auto &heap = guide_.heap;
    const int16_t *goal = &guide_.distances[size_t(target) * LANDMARKS];
    auto offer = [&](int node, double distance, int via) {
        Guide::Visit &visit = visits[node];
        if (visit.stamp != mark_) {
            const int16_t *own = &guide_.distances[size_t(node) * LANDMARKS];
            int16_t most = 0;
            for (int i = 0; i < LANDMARKS; ++i)
                most = std::max({most, int16_t(own[i] - goal[i]), int16_t(goal[i] - own[i])});
            // Distances were rounded down to whole units.
            visit = {INFINITY, std::max(0., most - 1.001) * guide_.unit, -1, false, mark_};
        }
        if (distance < visit.distance * (1 - TOLERANCE)) {
            visit.distance = distance, visit.via = via, visit.tied = false;
            heap.push({distance + visit.ahead, node});
        } else if (distance <= visit.distance * (1 + TOLERANCE)) {
            visit.tied = true;
        }
    };
    double best = INFINITY;
    heap.clear();
    offer(source, 0, -1);
    for (uint64_t last = guide_.steps + most_steps; !heap.empty() && heap.top().first <= best;) {
        auto [estimate, node] = heap.take();
        Guide::Visit visit = visits[node];
        if (estimate > visit.distance + visit.ahead) continue;
        if (node == target) best = visit.distance * (1 + 4 * TOLERANCE);
        for (const Arc &arc : arcs(node)) {
            if (++guide_.steps > last) return false;
            if (arc.link != visit.via && closed_[arc.link] != mark_)
                offer(arc.to, visit.distance + arc.weight, arc.link);
        }
    }
    if (best == INFINITY) return false;
    path.clear();
    for (int node = target; node != source; node = across(path.back(), node)) {
        if (visits[node].tied) return false;
        path.push_back(visits[node].via);
    }
    std::reverse(path.begin(), path.end());
    return true;
}

bool Graph::quick_path(int source, int target, const Ints &failed, Ints &path) {
    Guide &guide = guide_;
    uint64_t before = steps;
    if (guide.distances.empty()) {
        bool found = shortest_path(source, target, failed, path);
        ++guide.plain_searches, guide.plain_steps += steps - before;
        // Landmarks are placed once the searches so far have cost half as much as that will.
        bool worth_it = guide.plain_steps > LANDMARKS / 2 * arcs_.size();
        if (worth_it && !guide.abandoned && count_ >= FEWEST_NODES && count_ <= MOST_NODES)
            place_landmarks();
        return found;
    }
    check(source), check(target);
    close(failed);
    if (!failed.empty() && is_stranded(source, target)) return false;
    uint64_t usual = guide.plain_steps / guide.plain_searches;
    bool found =
        guided_path(source, target, usual, path) || shortest_path(source, target, failed, path);
    guide.steps += (steps - before) / STEP_COST;
    // Where paths tie, or landmarks say little, the plain search is the quicker.
    if (++guide.searches >= TRIAL_SEARCHES && STEP_COST * guide.steps > usual * guide.searches)
        guide.distances = {}, guide.abandoned = true;
    return found;
}

}  // namespace ftroute
