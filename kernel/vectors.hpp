// Vectors, and the few things that the kernel does with them again and again.
#pragma once

#include <algorithm>
#include <numeric>
#include <queue>
#include <vector>

namespace ftroute {

using Ints = std::vector<int>;
using Reals = std::vector<double>;

inline Ints first_integers(size_t count) {
    Ints integers(count);
    std::iota(integers.begin(), integers.end(), 0);
    return integers;
}

inline bool contains(const Ints &values, int value) {
    return std::find(values.begin(), values.end(), value) != values.end();
}

template <class T, class Test> bool any_of(const std::vector<T> &values, Test test) {
    return std::any_of(values.begin(), values.end(), test);
}

template <class T, class Test> void erase_if(std::vector<T> &values, Test test) {
    values.erase(std::remove_if(values.begin(), values.end(), test), values.end());
}

template <class T, class Key> void sort_by(std::vector<T> &values, Key key) {
    std::sort(values.begin(), values.end(), [&](auto &a, auto &b) { return key(a) < key(b); });
}

template <class T, class Key> void stable_sort_by(std::vector<T> &values, Key key) {
    std::stable_sort(values.begin(), values.end(),
                     [&](auto &a, auto &b) { return key(a) < key(b); });
}

template <class T> struct MinHeap : std::priority_queue<T, std::vector<T>, std::greater<>> {
    void clear() { this->c.clear(); }

    T take() {
        T least = this->top();
        this->pop();
        return least;
    }
};

}  // namespace ftroute
