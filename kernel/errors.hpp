// The kernel's refusals. module.cpp turns each into its ftroute exception.
#pragma once

#include <stdexcept>

namespace ftroute {

struct Malformed : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct OverBudget : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct OverLimit : std::runtime_error {
    using std::runtime_error::runtime_error;
};

inline void require(bool holds, const char *complaint) {
    if (!holds) throw std::invalid_argument(complaint);
}

}  // namespace ftroute
