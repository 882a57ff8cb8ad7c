#include "places.hpp"

#include <cmath>
#include <utility>

namespace ftroute {
namespace {

// The exponent and five bits of mantissa of a double.
constexpr int SPAN_SHIFT = 47;

Word pack_span(double span) {
    Word bits;
    span = std::fabs(span);
    std::memcpy(&bits, &span, sizeof bits);
    return (bits + low_bits(SPAN_SHIFT)) >> SPAN_SHIFT;
}

double unpack_span(Word code) {
    double span;
    code <<= SPAN_SHIFT;
    std::memcpy(&span, &code, sizeof span);
    return span;
}

int get_number(Reader &in, int bits) {
    Word value = in.get_varint();
    if (value >> bits) in.fail("is damaged");
    return int(value);
}

// Packed places. Most numbers are written as a change from the place before.
constexpr int SHIFT_BITS = 3, COUNT_ORDER = 3, LENGTH_ORDER = 10, SPAN_ORDER = 4;

struct Previous {
    int tree = -1, gap = 0, number = 0, scale = SCALE_OF_ONE, span = 1023 << 5;

    int gap_order() const { return std::max(0, bit_length(gap) - 1); }
    int number_order() const { return std::max(4, bit_length(number) - 1); }
};

Ints path_numbers(Bytes path) {
    Ints numbers;
    for (Reader in(path, "an address"); in.left();) numbers.push_back(get_number(in, 24));
    if (!numbers.empty() && numbers.size() % 2 == 0) throw Malformed("an address is damaged");
    return numbers;
}

// The low bits that are zero in every length.
int common_shift(const Places &places) {
    int all = 1 << STEP_BITS;
    for (const Place &place : places.places) {
        Ints numbers = path_numbers(place.path);
        for (size_t i = 0; i < numbers.size(); i += 2) all |= numbers[i];
    }
    return __builtin_ctz(all);
}

// No scale, the top one, or a change.
void put_scale(Writer &out, int scale, Previous &previous) {
    out.put(scale != 0, 1);
    if (scale) out.put(scale == TOP_SCALE, 1);
    if (scale && scale != TOP_SCALE)
        out.put_signed(scale - std::exchange(previous.scale, scale), 1);
}

int get_scale(Reader &in, Previous &previous) {
    if (!in.get(1)) return 0;
    if (in.get(1)) return TOP_SCALE;
    previous.scale += in.get_signed(1);
    if (previous.scale <= 0 || previous.scale > TOP_SCALE) in.fail("is damaged");
    return previous.scale;
}

void put_path(Writer &out, Bytes path, int shift) {
    Ints numbers = path_numbers(path);
    out.put_count((numbers.size() + 1) / 2, 1);
    for (size_t i = 0; i < numbers.size(); ++i)
        i % 2 ? out.put_count(numbers[i])
              : out.put_count(numbers[i] >> shift, LENGTH_ORDER - shift);
}

std::string get_path(Reader &in, int shift) {
    Writer path;
    for (uint32_t left = in.get_count(1); left; --left) {
        path.put_varint(Word{in.get_count(LENGTH_ORDER - shift)} << shift);
        if (left > 1) path.put_varint(in.get_count());
    }
    return path.bytes();
}

}  // namespace

int turn(Bytes mine, Bytes theirs) {
    Reader a(mine, "an address"), b(theirs, "an address");
    for (int depth = 0;;) {
        int x = get_number(a, 16), y = get_number(b, 16);
        depth = std::min(depth + std::min(x, y), 1 << 20);
        if (x != y || !a.left() || !b.left() || a.get_varint() != b.get_varint()) return depth;
    }
}

double round_span(double span) { return unpack_span(pack_span(span)); }

std::string start_places(uint32_t alone) {
    Writer out;
    out.put_varint(alone);
    return out.bytes();
}

std::vector<std::string> write_places(const Forest &forest, int tree, int flags, double span,
                                      const Reals &depth, const Ints &scale) {
    size_t count = forest.count();
    require((depth.empty() || depth.size() == count) && scale.size() == count,
            "every node needs a depth and a scale");
    auto units = [&](int v) {
        return v < 0 || depth.empty() || !(depth[v] > 0) ? 0 : int(std::min(depth[v], 65535.));
    };
    std::vector<Writer> above(count);  // for the head of a heavy path: the way to it
    std::vector<std::string> places;
    // Branches are numbered along a heavy path, afresh at each depth.
    Ints branches(count), last_depth(count, -1);
    Ints order = first_integers(count);
    stable_sort_by(order, [&](int v) { return forest.hops[v]; });
    for (int v : order) {
        int parent = forest.parent[v];
        if (parent < 0 || forest.head[v] != v) continue;
        int path = forest.head[parent];
        if (last_depth[path] != units(parent)) last_depth[path] = units(parent), branches[path] = 0;
        above[v] = above[path];
        above[v].put_varint(std::max(0, units(parent) - units(forest.parent[path])));
        above[v].put_varint(branches[path]++);
    }
    for (size_t v = 0; v < count; ++v) {
        Writer path = above[forest.head[v]], out;
        path.put_varint(std::max(0, units(int(v)) - units(forest.parent[forest.head[v]])));
        out.put_varint(tree);
        out.put_varint(Word(scale[v]) << 3 | flags);
        out.put(pack_span(span), 16);
        out.put_varint(v);
        if (depth.empty()) path = {};
        out.put_varint(path.bytes().size());
        places.push_back(out.bytes() + path.bytes());
    }
    return places;
}

Places read_places(Bytes bytes) {
    Reader in(bytes, "an address");
    Places out{get_number(in, 12), {}};
    out.places.reserve(bytes.size() / 8);
    while (in.left()) {
        Place place;
        place.tree = get_number(in, 22);
        int marks = get_number(in, 15);
        place.flags = marks & 7, place.scale = marks >> 3;
        place.span = unpack_span(in.get(16));
        place.number = get_number(in, 24);
        place.path = in.get_bytes(get_number(in, 10));
        if (!std::isfinite(place.span) ||
            (!out.places.empty() && out.places.back().tree >= place.tree))
            in.fail("is damaged");
        out.places.push_back(place);
    }
    return out;
}

std::string pack_places(const Places &places, bool with_spans) {
    Writer out;
    Previous previous;
    int shift = common_shift(places);
    out.put(with_spans, 1), out.put(shift, SHIFT_BITS);
    put_scale(out, places.alone, previous);
    out.put_count(places.places.size(), COUNT_ORDER);
    for (const Place &place : places.places) {
        int gap = place.tree - std::exchange(previous.tree, place.tree) - 1;
        out.put_count(gap, previous.gap_order());
        out.put_count(place.number, previous.number_order());
        previous.gap = gap, previous.number = place.number;
        put_scale(out, place.scale, previous);
        put_path(out, place.path, shift);
        // Only the root of a tree can own it.
        if (!place.number) out.put((place.flags & OWN) != 0, 1);
        if (!with_spans) continue;
        auto span = int(pack_span(place.span));
        out.put(place.flags, 2);
        out.put_signed(span - std::exchange(previous.span, span), SPAN_ORDER);
    }
    return out.bytes();
}

Places unpack_places(Bytes bytes) {
    Reader in(bytes, "an address");
    Previous previous;
    bool with_spans = in.get(1);
    auto shift = int(in.get(SHIFT_BITS));
    Places out{get_scale(in, previous), {}};
    out.places.reserve(bytes.size() / 4);
    for (uint32_t left = in.get_count(COUNT_ORDER); left; --left) {
        Place place{};
        previous.gap = int(in.get_count(previous.gap_order()));
        previous.number = place.number = int(in.get_count(previous.number_order()));
        if ((previous.gap | (previous.tree + 1)) >> 22 || place.number >> 24) in.fail("is damaged");
        previous.tree = place.tree = previous.tree + 1 + previous.gap;
        place.scale = get_scale(in, previous);
        place.path = get_path(in, shift);
        if (!place.number && in.get(1)) place.flags = OWN;
        if (with_spans) {
            place.flags |= int(in.get(2));
            previous.span += in.get_signed(SPAN_ORDER);
            place.span = unpack_span(previous.span);
            if (previous.span >> 16 || !std::isfinite(place.span)) in.fail("is damaged");
        }
        out.places.push_back(std::move(place));
    }
    in.expect_end();
    return out;
}

}  // namespace ftroute
