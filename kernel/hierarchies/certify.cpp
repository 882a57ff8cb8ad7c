// Why a round that mends nothing is a proof. H is the forest with the promoted links.
//
// 1. Cuts are a matter of parity. Choose some tree links, and colour each node by whether an odd
//    number of them lie above it. Another link joins the two colours exactly when its tree path
//    holds an odd number of them. Every cut of H is some tree links with the promoted links that
//    do.
//
// 2. So let an *element* be a tree link or a promoted link, and say that a link *crosses* each tree
//    link on its path, and itself. A set of elements is then a cut exactly when every promoted link
//    crosses an even number of them. The other links that span the cut cross an odd number.
//
// 3. An element's *load* is the number of unpromoted links that cross it. A cut of j elements is
//    *violated* if more than unit * j such links span it. That is no more than its loads add up to,
//    so its busiest element has a load above `unit`. `pass` starts from each such element, and
//    `may_add` drops only sets that could not reach the total with that one as the busiest.
//
// 4. If the chosen elements are no cut yet, some promoted link crosses an odd number of them. Any
//    cut that holds them must hold another element which that link crosses, and `extend` tries
//    each. If they are a cut already, no larger cut that holds them is minimal.
//
// So a round reaches every violated minimal cut, or one that is the same but for twins (see
// `list_elements`). If it mends none, there is none.

#include "certify.hpp"

#include <unordered_map>

namespace ftroute {
namespace {

// Crossing lists take eight bytes an entry. Past this many the search gives way too.
constexpr int64_t MAX_CROSSINGS = 200'000'000;

struct OutOfSteps {};

uint64_t fingerprint(int link) {
    uint64_t x = 0x9E3779B97F4A7C15 * (uint64_t(link) + 1);
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
    x = (x ^ x >> 27) * 0x94D049BB133111EB;
    return x ^ x >> 31;
}

// Rows of integers, end to end.
struct Rows {
    struct Row {
        const int *first, *past;
        const int *begin() const { return first; }
        const int *end() const { return past; }
        int size() const { return int(past - first); }
        int last() const { return past[-1]; }
        void drop_last() { --past; }
    };

    Row operator[](size_t i) const {
        return {items.data() + start[i], items.data() + start[i + 1]};
    }
    size_t size() const { return start.size() - 1; }
    void close_row() { start.push_back(items.size()); }

    Rows transposed(size_t columns) const {
        Rows out{std::vector<size_t>(columns + 1), Ints(items.size())};
        for (int item : items) ++out.start[item + 1];
        std::partial_sum(out.start.begin(), out.start.end(), out.start.begin());
        std::vector<size_t> next = out.start;
        for (size_t row = 0; row < size(); ++row)
            for (int item : (*this)[row]) out.items[next[item]++] = int(row);
        return out;
    }

    std::vector<size_t> start{0};
    Ints items;
};

// Links are numbered from the longest tree path to the shortest.
class Search {
  public:
    Search(Rows crossing, size_t links, int unit, int64_t &steps)
        : promoted(links), crossing_(std::move(crossing)), path_(crossing_.transposed(links)),
          unit_(unit), steps_(steps), elements_(crossing_.size()), odd_(links) {
        size_t buckets = 1;
        while (buckets < 2 * elements_.size()) buckets *= 2;
        buckets_.assign(buckets, -1);
        for (size_t e = 0; e < elements_.size(); ++e) elements_[e].load = crossing_[e].size();
    }

    // Mend every violated cut of `size` elements. False if there was none.
    bool pass(int size) {
        bool mended = false;
        size_ = size;
        for (int e = 0; e < int(elements_.size()); ++e)
            while (may_start(e) && mend_from(e)) mended = true;
        return mended;
    }

    std::vector<char> promoted;

  private:
    struct Element {
        // The sum of the crossing promoted links' fingerprints. A collision only makes the search
        // check a set that is no cut, so it cannot spoil the proof.
        uint64_t signature = 0;
        int load = 0, covers = 0;      // crossing links: those not promoted, and those promoted
        int previous = -1, next = -1;  // in its bucket, which it joins once it is covered
    };

    void spend(int64_t steps) {
        if ((steps_ -= steps) < 0) throw OutOfSteps{};
    }

    int &bucket(uint64_t signature) { return buckets_[signature & (buckets_.size() - 1)]; }

    // An element that no promoted link covers is a cut by itself, and so in no larger minimal one.
    bool may_start(int e) const {
        bool is_bridge = elements_[e].covers == 0;
        return elements_[e].load > unit_ && is_bridge == (size_ == 1);
    }

    // Mend one violated cut whose busiest element is `e`, if there is one.
    bool mend_from(int e) {
        chosen_.assign(1, e);
        if (size_ == 1) return mend();
        return extend(elements_[e].signature, elements_[e].load);
    }

    // Whether the chosen elements, whose loads add up to `load`, can still be violated with `e`.
    bool may_add(int e, int load) const {
        int busiest = elements_[chosen_[0]].load;
        if (elements_[e].load > busiest) return false;
        int64_t still_to_choose = size_ - int(chosen_.size()) - 1;
        int64_t most_load = int64_t{load} + elements_[e].load + still_to_choose * busiest;
        if (most_load <= unit_ * size_) return false;
        return !contains(chosen_, e);
    }

    // The last element must cancel every odd promoted link, so it has the same signature as the
    // chosen ones together, and a hash table finds it.
    bool finish(uint64_t signature, int load) {
        for (int e = bucket(signature); e >= 0; e = elements_[e].next) {
            spend(1);
            if (elements_[e].signature != signature || !may_add(e, load)) continue;
            chosen_.push_back(e);
            if (mend()) return true;
            chosen_.pop_back();
        }
        return false;
    }

    // Grow the chosen elements into a violated cut and mend it, if there is one.
    bool extend(uint64_t signature, int load) {
        if (int(chosen_.size()) + 1 == size_) return finish(signature, load);
        int link = shortest_odd_promoted();
        if (link < 0) return false;  // a cut already, so no larger one is minimal
        spend(path_[link].size());
        for (int e : path_[link]) {
            if (!may_add(e, load)) continue;
            chosen_.push_back(e);
            if (extend(signature ^ elements_[e].signature, load + elements_[e].load)) return true;
            chosen_.pop_back();
        }
        return false;
    }

    // Of the promoted links that cross an odd number of the chosen elements, the one with the
    // shortest path, which leaves the fewest elements to try; -1 if there is none. The elements'
    // lists are in order, so this merges them from their ends.
    int shortest_odd_promoted() {
        cursors_.clear();
        for (int e : chosen_) cursors_.push_back(crossing_[e]);
        for (;;) {
            int link = -1;
            for (auto &rest : cursors_) {
                while (rest.size() && !promoted[rest.last()]) {
                    rest.drop_last();
                    --steps_;
                }
                if (rest.size()) link = std::max(link, rest.last());
            }
            spend(cursors_.size());
            bool odd = false;
            for (auto &rest : cursors_) {
                if (rest.size() && rest.last() == link) {
                    odd = !odd;
                    rest.drop_last();
                }
            }
            if (odd || link < 0) return link;
        }
    }

    // If too many links span the chosen cut, promote the one with the longest tree path.
    bool mend() {
        for (int e : chosen_) {
            spend(crossing_[e].size());
            for (int link : crossing_[e]) odd_[link] ^= 1;
        }
        int spanning = 0, longest = int(promoted.size());
        for (int e : chosen_) {
            for (int link : crossing_[e]) {
                if (odd_[link] && !promoted[link]) {
                    ++spanning;
                    longest = std::min(longest, link);
                }
                odd_[link] = 0;  // so that it counts once, and is clear for the next cut
            }
        }
        if (spanning <= unit_ * size_) return false;
        promote(longest);
        return true;
    }

    void promote(int link) {
        promoted[link] = 1;
        for (int e : path_[link]) {
            Element &element = elements_[e];
            if (element.covers > 0) leave_bucket(e);
            ++element.covers;
            --element.load;
            element.signature ^= fingerprint(link);
            join_bucket(e);
        }
    }

    void leave_bucket(int e) {
        const Element &element = elements_[e];
        if (element.previous < 0) bucket(element.signature) = element.next;
        else elements_[element.previous].next = element.next;
        if (element.next >= 0) elements_[element.next].previous = element.previous;
    }

    void join_bucket(int e) {
        int &first = bucket(elements_[e].signature);
        elements_[e].previous = -1;
        elements_[e].next = first;
        if (first >= 0) elements_[first].previous = e;
        first = e;
    }

    Rows crossing_, path_;  // the links that cross each element, and the elements each link crosses
    int64_t unit_;
    int64_t &steps_;
    std::vector<Element> elements_;
    std::vector<char> odd_;
    Ints buckets_, chosen_;
    std::vector<Rows::Row> cursors_;
    int size_ = 0;
};

// The links that cross each element. The last elements are the links themselves.
//
// Tree links that the same links cross are *twins*, and one element stands for them all. Either can
// take the other's place in a cut, and two together are a cut that no link spans.
Rows list_elements(const Forest &forest, const Links &links, const Ints &order) {
    Rows paths;
    for (int i : order) {
        int top = forest.meet(links.low[i], links.high[i]);
        for (int end : {links.low[i], links.high[i]})
            for (int v = end; v != top; v = forest.parent[v]) paths.items.push_back(v);
        paths.close_row();
    }
    Rows crossing = paths.transposed(forest.count()), elements;
    paths = {};
    std::unordered_map<uint64_t, int> seen;
    for (int v = 0; v < forest.count(); ++v) {
        Rows::Row row = crossing[v];
        // A tree link that only one link crosses is interchangeable with that link.
        if (row.size() < 2) continue;
        uint64_t signature = 0;
        for (int link : row) signature ^= fingerprint(link);
        Rows::Row twin = crossing[seen.emplace(signature, v).first->second];
        bool is_first = twin.first == row.first;
        if (!is_first && std::equal(row.begin(), row.end(), twin.begin(), twin.end())) continue;
        elements.items.insert(elements.items.end(), row.begin(), row.end());
        elements.close_row();
    }
    for (size_t link = 0; link < links.size(); ++link) {
        elements.items.push_back(int(link));
        elements.close_row();
    }
    return elements;
}

}  // namespace

std::optional<Ints> certify_level(const Forest &forest, const Links &links, int f, int unit,
                                  int64_t &steps) {
    require(unit > 0, "a level's unit must be positive");
    Ints length, order = first_integers(links.size());
    for (size_t i = 0; i < links.size(); ++i)
        length.push_back(forest.hops_between(links.low[i], links.high[i]));
    int64_t crossings = std::accumulate(length.begin(), length.end(), int64_t{0});
    if (crossings > MAX_CROSSINGS) return std::nullopt;
    steps -= crossings;
    if (steps < 0) return std::nullopt;
    stable_sort_by(order, [&](int link) { return -length[link]; });
    Search search(list_elements(forest, links, order), links.size(), unit, steps);
    try {
        // A promotion can make a cut minimal that was not, so go round until a round is clean.
        for (bool mended = true; mended;) {
            mended = false;
            for (int size = 1; size <= f; ++size) mended |= search.pass(size);
        }
    } catch (OutOfSteps) {
        return std::nullopt;
    }
    Ints promoted(links.size());
    for (size_t i = 0; i < order.size(); ++i) promoted[order[i]] = search.promoted[i];
    return promoted;
}

}  // namespace ftroute
