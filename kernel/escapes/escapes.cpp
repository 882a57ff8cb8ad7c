#include "escapes.hpp"

namespace ftroute {
namespace {

constexpr int COST_BITS = 5, COARSE_DEPTH_BITS = 7;
constexpr int DEPTH_SHIFT = DEPTH_BITS - COARSE_DEPTH_BITS;

// Two codes for each power of two.
Word pack_cost(int cost) {
    cost = std::clamp(cost, 0, 0xFFFF);
    int length = bit_length(cost);
    return length < 2 ? cost : 2 * (length - 1) + (cost >> (length - 2) & 1);
}

int unpack_cost(Word code) { return code < 2 ? int(code) : int(5 + code % 2 * 2) << code / 2 >> 2; }

void put_links(const Shape &shape, Writer &out, int first, const Exit &exit) {
    out.put_count(exit.links.size());
    for (const Hint &hint : exit.links) {
        put_crossing(shape, out, hint.link, first, exit.last);
        out.put(pack_cost(hint.excess), COST_BITS);
        out.put(hint.climb > 0, 1);
        if (hint.climb > 0) out.put(pack_cost(hint.climb), COST_BITS);
    }
}

Exit get_exit(const Shape &shape, Reader &in, int first, int last) {
    Exit exit{last, {}};
    for (uint32_t left = in.get_count(); left; --left) {
        Hint hint{get_crossing(shape, in, first, last), unpack_cost(in.get(COST_BITS)), 0, false};
        if (in.get(1)) hint.climb = unpack_cost(in.get(COST_BITS));
        auto inside = [&](int end) { return first <= end && end <= last; };
        if (inside(shape.low(hint.link.id)) == inside(shape.high(hint.link.id)))
            in.fail("is damaged");
        exit.links.push_back(std::move(hint));
    }
    return exit;
}

}  // namespace

int Escapes::exit_of(int other) const {
    if (!has_range() || other == node) return -1;
    if (!holds(other)) return node;
    auto found = std::prev(exits.upper_bound(other));
    return found->first != node && other <= found->second.last ? found->first : -1;
}

void put_escapes(const Shape &shape, Writer &out, const Escapes &record) {
    int node = record.node, last = record.last(), width = bit_length(last - node);
    out.put(node, shape.node_bits);
    out.put_sized(last - node, shape.node_bits);
    if (record.has_range()) {
        out.put(std::min<Word>(record.depth, low_bits(DEPTH_BITS)) >> DEPTH_SHIFT,
                COARSE_DEPTH_BITS);
        put_links(shape, out, node, record.exits.begin()->second);
        int next = node + 1;
        for (auto at = std::next(record.exits.begin()); at != record.exits.end(); ++at) {
            const auto &[first, exit] = *at;
            out.put_count(1 + first - next);
            out.put(exit.last == last, 1);
            if (exit.last != last) out.put_count(exit.last - first);
            put_links(shape, out, first, exit);
            next = exit.last + 1;
        }
        if (next <= last) out.put_count(0);
    }
    out.put_count(record.referrals.size());
    for (const Referral &referral : record.referrals) {
        out.put(referral.keeper - node, width);
        out.put(referral.covers_all(), 1);
        if (referral.covers_all()) continue;
        out.put(referral.outside, 1);
        out.put(referral.first - node, width), out.put(referral.last - node, width);
    }
}

Escapes get_escapes(const Shape &shape, Reader &in) {
    Escapes record;
    int node = record.node = int(in.get(shape.node_bits));
    int last = node + int(in.get_sized(shape.node_bits)), width = bit_length(last - node);
    if (last >> shape.node_bits) in.fail("is damaged");
    auto within = [&](Word number) {
        if (number > Word(last)) in.fail("is damaged");
        return int(number);
    };
    if (last > node) {
        record.depth = int(in.get(COARSE_DEPTH_BITS) << DEPTH_SHIFT) + (1 << DEPTH_SHIFT) / 2;
        record.exits[node] = get_exit(shape, in, node, last);
        for (Word next = node + 1, gap; next <= Word(last) && (gap = in.get_count());) {
            int first = within(next + gap - 1);
            int end = in.get(1) ? last : within(first + Word{in.get_count()});
            record.exits[first] = get_exit(shape, in, first, end);
            next = end + 1;
        }
    }
    for (uint32_t left = in.get_count(); left; --left) {
        Referral referral{within(node + in.get(width))};
        if (!in.get(1)) {
            referral.outside = in.get(1);
            referral.first = within(node + in.get(width));
            referral.last = within(node + in.get(width));
        }
        record.referrals.push_back(referral);
    }
    return record;
}

std::string write_escapes(const Shape &shape, const Escapes &record) {
    Writer out;
    put_escapes(shape, out, record);
    out.put(record.exhausted, 1);
    return out.bytes();
}

Escapes read_escapes(const Shape &shape, Bytes bytes) {
    Reader in(bytes, "an escape record");
    Escapes record = get_escapes(shape, in);
    record.exhausted = in.get(1);
    in.expect_end();
    return record;
}

int node_of(const Shape &shape, Bytes record) {
    return int(Reader(record, "an escape record").get(shape.node_bits));
}

void merge(Escapes &record, const Escapes &other) {
    if (!record.has_range()) {
        record.exits = other.exits, record.depth = other.depth;
        return;
    }
    if (record.last() != other.last()) return;
    for (const auto &[first, exit] : other.exits) {
        auto own = record.exits.find(first);
        if (own == record.exits.end()) {
            auto next = record.exits.upper_bound(first);
            bool clashes = record.exit_of(first) >= 0 ||
                           (next != record.exits.end() && next->first <= exit.last);
            if (!clashes) record.exits[first] = exit;
        } else if (own->second.last == exit.last) {
            auto &links = own->second.links;
            for (const Hint &hint : exit.links)
                if (!has_link(links, hint.link.id)) links.push_back(hint);
        }
    }
}

void trim(const Shape &shape, Escapes &record, int here, int target, const Ints &on_the_way,
          size_t most_links) {
    erase_if(record.referrals, [&](const Referral &referral) { return !referral.covers(target); });
    if (!record.has_range()) return;

    std::map<int, Exit> kept{{record.node, {record.last(), {}}}};
    Ints queue;
    auto reach = [&](int other, bool go_on) {
        int key = record.exit_of(other);
        if (key < 0) return;
        kept.try_emplace(key, Exit{record.exits[key].last, {}});
        if (go_on && !contains(queue, key)) queue.push_back(key);
    };
    reach(target, true), reach(here, true);
    for (const Referral &referral : record.referrals) reach(referral.keeper, false);
    for (int other : on_the_way) reach(other, true);
    size_t links = 0;
    for (size_t i = 0; i < queue.size(); ++i)
        for (const Hint &hint : record.exits[queue[i]].links) {
            if (++links > most_links) break;
            kept[queue[i]].links.push_back(hint);
            reach(shape.low(hint.link.id), true), reach(shape.high(hint.link.id), true);
        }
    record.exits = std::move(kept);
}

}  // namespace ftroute
