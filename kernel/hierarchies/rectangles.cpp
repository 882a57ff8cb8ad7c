#include "rectangles.hpp"

#include <set>

#include "../bits.hpp"

namespace ftroute {
namespace {

// A wavelet matrix: counts the points of a rectangle in logarithmic time.
class Counter {
  public:
    explicit Counter(Ints y) : zeros_(bit_length(y.size())) {
        for (int bit = int(zeros_.size()); bit--;) {
            auto clear = [&](int value) { return !(value >> bit & 1); };
            zeros_[bit].push_back(0);
            for (int value : y) zeros_[bit].push_back(zeros_[bit].back() + clear(value));
            std::stable_partition(y.begin(), y.end(), clear);
        }
    }

    // All four bounds are excluded.
    int inside(int left, int right, int bottom, int top) const {
        return lower(left + 1, right, top) - lower(left + 1, right, bottom + 1);
    }

  private:
    int lower(int first, int past, int bound) const {
        int count = 0;
        for (int bit = int(zeros_.size()); bit--;) {
            const Ints &zeros = zeros_[bit];
            if (bound >> bit & 1) {
                count += zeros[past] - zeros[first];
                first += zeros.back() - zeros[first], past += zeros.back() - zeros[past];
            } else {
                first = zeros[first], past = zeros[past];
            }
        }
        return count;
    }

    std::vector<Ints> zeros_;
};

// The leftmost point in a range of heights, among points added from right to left.
class Leftmost {
  public:
    explicit Leftmost(int count) : count_(count), tree_(2 * size_t(count), count) {}

    void add(int x, int y) {
        for (int i = y + count_; i; i /= 2) tree_[i] = x;
    }

    int between(int bottom, int top) const {
        int x = count_;
        for (int a = bottom + 1 + count_, b = top + count_; a < b; a /= 2, b /= 2) {
            if (a & 1) x = std::min(x, tree_[a++]);
            if (b & 1) x = std::min(x, tree_[--b]);
        }
        return x;
    }

  private:
    int count_;
    Ints tree_;
};

}  // namespace

std::optional<int> fullest_empty_rectangle(const Ints &y, const Ints &in_net, int64_t limit) {
    int count = int(y.size()), fullest = 0;
    Ints heights = y;
    std::sort(heights.begin(), heights.end());
    require(in_net.size() == y.size() && heights == first_integers(count),
            "the heights must be a permutation, with a flag for each");
    Counter counter(y);
    auto measure = [&](int left, int right, int bottom, int top) {
        if (std::min(right - left, top - bottom) - 1 > fullest)
            fullest = std::max(fullest, counter.inside(left, right, bottom, top));
    };
    // Maximal rectangles whose left side rests on a net point...
    Leftmost leftmost(count);
    for (int left = count; left--;) {
        if (!in_net[left]) continue;
        for (int bottom = -1, top = count;;) {
            if (--limit < 0) return std::nullopt;
            int right = leftmost.between(bottom, top);
            measure(left, right, bottom, top);
            if (right == count) break;
            (y[right] < y[left] ? bottom : top) = y[right];
        }
        leftmost.add(left, y[left]);
    }
    // ...and those that are open to the left.
    std::set<int> passed{-1, count};
    for (int right = 0; right < count; ++right) {
        if (!in_net[right]) continue;
        auto above = passed.upper_bound(y[right]);
        measure(-1, right, *std::prev(above), *above);
        passed.insert(y[right]);
    }
    for (auto above = std::next(passed.begin()); above != passed.end(); ++above)
        measure(-1, count, *std::prev(above), *above);
    return fullest;
}

}  // namespace ftroute
