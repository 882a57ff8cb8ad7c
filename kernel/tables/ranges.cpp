#include "ranges.hpp"

#include <tuple>

namespace ftroute {

std::vector<Range> flatten(const Row &up, const std::vector<Row> &children,
                           const std::vector<Row> &others) {
    // Rows' ranges are nested. Shortcuts all lie outside the switch's subtree, and go by rank.
    struct Nested {
        int64_t first, past;
        int rank, port;
    };
    std::vector<Nested> nested{{up.first, int64_t{up.first} + up.count, -1, 0}};
    for (const Row &row : children)
        nested.push_back({row.first, int64_t{row.first} + row.count, -1, row.port});
    for (int rank = 0; rank < int(others.size()); ++rank)
        if (const Row &row = others[rank]; row.count)
            nested.push_back({row.first, int64_t{row.first} + row.count, rank, row.port});
    sort_by(nested, [](const Nested &x) { return std::tuple(x.first, -x.past, x.rank, x.port); });

    struct Open {
        int64_t past;
        Range range;
        int best;  // the best rank among the shortcuts whose ranges hold this one
    };
    std::vector<Range> ranges{{0, up.port != 0, {up.port}}};
    std::vector<Open> open{{INT64_MAX, ranges[0], INT32_MAX}};
    auto close_before = [&](int64_t first) {
        while (open.back().past <= first) {
            int64_t past = open.back().past;
            open.pop_back();
            ranges.emplace_back(open.back().range).first = past;
        }
    };
    for (const Nested &each : nested) {
        close_before(each.first);
        int best = open.back().best;
        Range range{each.first, each.port != 0, {each.port}};
        if (each.rank >= 0) {
            best = std::min(best, each.rank);
            range = {each.first, up.port ? 2 : 1, {others[best].port, up.port}};
        }
        open.push_back({each.past, range, best});
        ranges.push_back(range);
    }
    close_before(INT64_MAX - 1);
    return ranges;
}

const Range &range_of(const std::vector<Range> &ranges, int64_t waypoint) {
    auto started = [&](const Range &range) { return range.first <= waypoint; };
    return *(std::partition_point(ranges.begin() + 1, ranges.end(), started) - 1);
}

}  // namespace ftroute
