#include "label.hpp"

#include <utility>

#include "../legacy.hpp"

namespace ftroute {
namespace {

// A hint's costs are counts of a unit that gives the label's shortest cycle CYCLE_BITS bits.
constexpr int SHIFT_BITS = 4, CYCLE_BITS = 4;

// In a tight label, this takes the place of Kind::tree where the range is all that follows.
constexpr Word BRIDGE = 3;

// Few labels have more hints or levels than this.
constexpr uint32_t USUAL_COUNT = 4;

int get_cost(Reader &in, int order, int shift) {
    return int(std::min(Word{in.get_count(order)} << shift, Word{1} << 20));
}

void put_payload(const Shape &shape, Writer &out, const Word *payload) {
    for (size_t i = 0; i < shape.payload_words(); ++i) out.put(payload[i], shape.width());
}

// Check an ID that has been read, and read the payload that follows it.
Recovery finish_link(const Shape &shape, Reader &in, Word id, uint32_t level) {
    Recovery link{id, level, {}};
    if (shape.low(id) >= shape.high(id) || level >= MAX_LEVELS) in.fail("is damaged");
    if (shape.payload_bytes)
        for (size_t left = shape.payload_words(); left; --left)
            link.payload.push_back(in.get(shape.width()));
    return link;
}

Word get_id(const Shape &shape, Reader &in, Word a, Word b) {
    if ((a | b) >> shape.node_bits) in.fail("is damaged");
    return shape.id(std::min(a, b), std::max(a, b), in.get(shape.index_bits));
}

void put_link(const Shape &shape, Writer &out, const Recovery &link) {
    out.put_count(link.level);
    out.put(link.id, shape.width());
    put_payload(shape, out, link.payload.data());
}

// Links that one label records lie close together, and so do their ends' numbers. In a compact
// list each end is written whole or as its difference from the one before, whichever is shorter.
class EndCoder {
  public:
    EndCoder(const Shape &shape, int start) : bits_(shape.node_bits), last_(start) {}

    void put(Writer &out, int end) {
        int64_t offset = int64_t{end} - last_ + (1 << near_bits()) / 2;
        bool near = pays() && offset >= 0 && offset >> near_bits() == 0;
        if (pays()) out.put(near, 1);
        near ? out.put(offset, near_bits()) : out.put(end, bits_);
        last_ = end;
    }

    Word get(Reader &in) {
        bool near = pays() && in.get(1);
        return last_ = near ? last_ + in.get(near_bits()) - (1 << near_bits()) / 2 : in.get(bits_);
    }

  private:
    bool pays() const { return bits_ >= 7; }
    int near_bits() const { return bits_ / 2 + 1; }
    int bits_;
    int64_t last_;
};

// Most lists hold only links with one end in the label's range. Those ends, in ascending order, are
// written as the gaps between them.
class InsideCoder {
  public:
    InsideCoder(int first, int last, size_t count)
        : last_(first), is_alone_(first == last),
          order_(std::max(0, bit_length((last - first + 1) / count) - 1)) {}

    void put(Writer &out, int end) {
        if (!is_alone_) out.put_count(end - std::exchange(last_, end), order_);
    }
    Word get(Reader &in) { return last_ += is_alone_ ? 0 : in.get_count(order_); }

  private:
    int64_t last_;
    bool is_alone_;
    int order_;
};

// A label's lower and higher numbers.
struct Ends {
    int low, high;
};

void put_list(const Shape &shape, Writer &out, const Words &words, Ends own) {
    struct Listed {
        int a, b;
        const Word *words;
    };
    auto inside = [&](int end) { return own.low <= end && end <= own.high; };
    std::vector<Listed> links, turned;
    for (size_t at = 0; at < words.size(); at += 1 + shape.payload_words()) {
        int low = shape.low(words[at]), high = shape.high(words[at]);
        links.push_back({low, high, &words[at]});
        if (inside(low)) turned.push_back({low, high, &words[at]});
        else if (inside(high)) turned.push_back({high, low, &words[at]});
    }
    if (links.empty()) return;
    auto written = [&](std::vector<Listed> &list, bool from_inside, auto first) {
        stable_sort_by(list, [](const Listed &link) { return link.a; });
        Writer bits;
        bits.put(from_inside, 1);
        EndCoder second(shape, own.low);
        for (auto [a, b, link] : list) {
            first.put(bits, a);
            second.put(bits, b);
            bits.put(shape.index(*link), shape.index_bits);
            put_payload(shape, bits, link + 1);
        }
        return bits;
    };
    Writer best = written(links, false, EndCoder(shape, own.low));
    if (turned.size() == links.size()) {
        Writer other = written(turned, true, InsideCoder(own.low, own.high, turned.size()));
        if (other.bits() < best.bits()) best = std::move(other);
    }
    out.put_bits(best.bytes(), best.bits());
}

template <class Visit>
void get_list(const Shape &shape, Reader &in, uint32_t count, uint32_t level, Ends own,
              Visit visit) {
    if (!count) return;
    bool from_inside = shape.tight && in.get(1);
    InsideCoder inside(own.low, std::max(own.low, own.high), count);
    EndCoder first(shape, own.low), second(shape, own.low);
    while (count--) {
        Word id;
        if (shape.compact) {
            Word a = from_inside ? inside.get(in) : first.get(in), b = second.get(in);
            id = get_id(shape, in, a, b);
        } else {
            id = in.get(shape.width());
        }
        visit(finish_link(shape, in, id, level));
    }
}

void put_levels(const Shape &shape, Writer &out, const std::vector<LevelDraft> &levels, Ends own) {
    if (!shape.tight) out.put_count(levels.size());
    for (const LevelDraft &level : levels) {
        if (shape.tight) out.put(1, 1);
        out.put_count(level.count, shape.tight);
        if (level.count || !shape.compact) out.put_count(level.unit);
        if (shape.compact && !level.unit) put_list(shape, out, level.words, own);
        else
            for (Word word : level.words) out.put(word, shape.width());
    }
    if (shape.tight) out.put(0, 1);
}

void get_levels(const Shape &shape, Reader &in, Label &label) {
    // A tight label has a bit before each level, in place of their count.
    uint32_t levels = shape.tight ? 0 : in.get_count();
    for (uint32_t level = 0; shape.tight ? in.get(1) : level < levels; ++level) {
        if (level == MAX_LEVELS) in.fail("is damaged");
        uint32_t count = in.get_count(shape.tight);
        uint32_t unit = count || !shape.compact ? in.get_count() : 0;
        if (unit && !count) in.fail("is damaged");
        label.levels.reserve(USUAL_COUNT);
        label.levels.push_back({count, unit, in});
        if (shape.compact && !unit)
            get_list(shape, in, count, level, {label.low, label.high}, [](Recovery) {});
        else in.skip(Word{count} * (1 + shape.payload_words()) * shape.width());
    }
}

void put_hints(const Shape &shape, Writer &out, const std::vector<Hint> &hints, int first,
               int last) {
    if (legacy::is_old(shape)) return legacy::put_hints(shape, out, hints, first, last);
    // Only a bridge has no hint, and its label ends before this.
    if (hints.empty()) throw Malformed("a link's label is damaged");
    out.put_count(hints.size() - 1, 1);
    put_hint_list(shape, out, hints, first, last, CYCLE_BITS);
}

void get_hints(const Shape &shape, Reader &in, Label &label) {
    if (legacy::is_old(shape)) return legacy::get_hints(shape, in, label);
    label.depth = int(in.get(DEPTH_BITS - STEP_BITS)) << STEP_BITS;
    get_hint_list(shape, in, label, in.get_count(1) + 1, CYCLE_BITS);
}

// What follows a tree link's first node.
void get_tree_label(const Shape &shape, Reader &in, Label &label, bool is_bridge, UpTo part) {
    label.high = shape.compact ? label.low + int(in.get_sized(shape.node_bits))
                               : int(in.get(shape.node_bits));
    if (is_bridge || part == UpTo::name) return;
    if (shape.hinted) get_hints(shape, in, label);
    if (part == UpTo::end) get_levels(shape, in, label);
}

bool may_go_on(const Shape &shape, const Label &label) {
    return label.kind == Kind::recovery && shape.hinted;
}

}  // namespace

Shape Shape::from_code(Word code) {
    Shape shape;
    shape.node_bits = code & 31;
    shape.quadratic = code >> 5 & 1;
    shape.hinted = code >> 6 & 1;
    shape.whole = code >> 7 & 1;
    shape.f = code >> 8 & 127;
    shape.index_bits = code >> 15 & 31;
    shape.payload_bytes = code >> 20 & 0xFFFF;
    shape.compact = code >> 36 & 1;
    shape.tight = code >> 37 & 1;
    if (code >> 38 || shape.tight > shape.compact || !shape.node_bits || shape.node_bits > 30 ||
        shape.width() > MAX_WIDTH)
        throw Malformed("the labels' shape is damaged");
    return shape;
}

Word Shape::code() const {
    require(node_bits <= 30 && f >= 0 && f <= 127 && width() <= MAX_WIDTH && index_bits <= 31 &&
                payload_bytes <= 0xFFFF,
            "the graph is too large for the label format");
    return Word(node_bits | quadratic << 5 | hinted << 6 | whole << 7 | f << 8 | index_bits << 15) |
           Word(payload_bytes) << 20 | Word(compact) << 36 | Word(tight) << 37;
}

void put_crossing(const Shape &shape, Writer &out, const Recovery &link, int first, int last) {
    int inside = shape.low(link.id), outside = shape.high(link.id);
    if (inside < first || inside > last) std::swap(inside, outside);
    out.put_count(link.level);
    out.put(inside - first, bit_length(last - first));
    out.put(outside, shape.node_bits);
    out.put(shape.index(link.id), shape.index_bits);
    put_payload(shape, out, link.payload.data());
}

Recovery get_link(const Shape &shape, Reader &in) {
    uint32_t level = in.get_count();
    return finish_link(shape, in, in.get(shape.width()), level);
}

Recovery get_crossing(const Shape &shape, Reader &in, int first, int last) {
    uint32_t level = in.get_count();
    Word inside = first + in.get(bit_length(last - first)), outside = in.get(shape.node_bits);
    return finish_link(shape, in, get_id(shape, in, inside, outside), level);
}

void put_hint_list(const Shape &shape, Writer &out, const std::vector<Hint> &hints, int first,
                   int last, int cycle_bits) {
    int shortest = 2 * DEPTH_UNITS;
    for (const Hint &hint : hints) shortest = std::min(shortest, hint.excess + 2 * hint.climb);
    int shift = std::max(0, bit_length(shortest) - cycle_bits), half = (1 << shift) / 2;
    out.put(shift, SHIFT_BITS);
    for (const Hint &hint : hints) {
        put_crossing(shape, out, hint.link, first, last);
        out.put_count((hint.excess + half) >> shift, cycle_bits - 1);
        out.put_count((hint.climb + half) >> shift, cycle_bits - 2);
        out.put(hint.listed, 1);
    }
}

void get_hint_list(const Shape &shape, Reader &in, Label &label, uint32_t count, int cycle_bits) {
    auto shift = int(in.get(SHIFT_BITS));
    label.hints.reserve(std::min(count, USUAL_COUNT));
    while (count--)
        label.hints.push_back({get_crossing(shape, in, label.low, label.high),
                               get_cost(in, cycle_bits - 1, shift),
                               get_cost(in, cycle_bits - 2, shift), in.get(1) != 0});
}

Label get_label(const Shape &shape, Reader &in, UpTo part) {
    Label label;
    Word code = in.get(2);
    bool is_bridge = shape.tight && code == BRIDGE;
    switch (label.kind = is_bridge ? Kind::tree : Kind(code)) {
    case Kind::tree:
        label.low = int(in.get(shape.node_bits));
        get_tree_label(shape, in, label, is_bridge, part);
        break;
    case Kind::recovery:
        label.link = get_link(shape, in);
        label.low = shape.low(label.link.id), label.high = shape.high(label.link.id);
        label.index = int(shape.index(label.link.id));
        break;
    case Kind::spare:
        label.low = int(in.get(shape.node_bits));
        label.high = int(in.get(shape.node_bits));
        label.index = int(in.get_count());
        break;
    default:
        in.fail("is damaged");
    }
    if (label.low > label.high || label.high >> shape.node_bits) in.fail("is damaged");
    return label;
}

void read_list(const Shape &shape, const Label &label, uint32_t level,
               std::vector<Recovery> &links) {
    Level stored = label.levels[level];
    get_list(shape, stored.words, stored.count, level, {label.low, label.high},
             [&](Recovery link) { links.push_back(std::move(link)); });
}

Label read_label(const Shape &shape, Bytes bytes, UpTo part) {
    Reader in(bytes, "a link's label");
    Label label = get_label(shape, in, part);
    if (part != UpTo::end) return label;
    if (may_go_on(shape, label) && in.left() >= 8)
        in.skip(in.left() % 8), get_levels(shape, in, label);
    in.expect_end();
    return label;
}

void embed_tree_label(const Shape &shape, Writer &out, Bytes bytes) {
    Reader in(bytes, "a link's label"), whole = in;
    get_label(shape, whole);
    out.put(in.get(2) == BRIDGE, 1);
    in.skip(shape.node_bits);
    out.copy(in, whole.position() - in.position());
}

std::string extract_tree_label(const Shape &shape, Reader &in, int first) {
    bool is_bridge = in.get(1);
    Writer out;
    out.put(is_bridge ? BRIDGE : Word(Kind::tree), 2);
    out.put(first, shape.node_bits);
    Label label;
    label.low = first;
    Reader start = in;
    get_tree_label(shape, in, label, is_bridge, UpTo::end);
    out.copy(start, in.position() - start.position());
    return out.bytes();
}

void embed_other_label(const Shape &shape, Writer &out, Bytes bytes, int near) {
    Reader in(bytes, "a link's label");
    Label label = get_label(shape, in);
    out.put(label.low ^ label.high ^ near, shape.node_bits);
    out.put(label.kind == Kind::spare, 1);
    if (label.kind == Kind::spare) return out.put_count(label.index);
    out.put_count(label.link.level);
    out.put(label.index, shape.index_bits);
    put_payload(shape, out, label.link.payload.data());
    if (!may_go_on(shape, label)) return;
    in.skip(in.left() % 8);
    out.put(in.left() > 0, 1);
    if (!in.left()) return;
    Reader start = in;
    get_levels(shape, in, label);
    out.copy(start, in.position() - start.position());
}

std::string extract_other_label(const Shape &shape, Reader &in, int near) {
    auto far = int(in.get(shape.node_bits));
    Label label;
    label.kind = in.get(1) ? Kind::spare : Kind::recovery;
    label.low = std::min(near, far), label.high = std::max(near, far);
    if (label.kind == Kind::spare)
        return write_spare_label(shape, label.low, label.high, int(in.get_count()));
    uint32_t level = in.get_count();
    Recovery link = finish_link(shape, in, get_id(shape, in, near, far), level);
    return write_recovery_label(shape, link) + extract_levels(shape, in, label);
}

std::string extract_levels(const Shape &shape, Reader &in, Label &label) {
    if (!may_go_on(shape, label) || !in.get(1)) return {};
    Reader start = in;
    get_levels(shape, in, label);
    return start.get_bits(in.position() - start.position());
}

std::string write_tree_label(const Shape &shape, int first, int last, int depth,
                             const std::vector<Hint> &hints,
                             const std::vector<LevelDraft> &levels) {
    require(shape.compact || !shape.hinted, "only compact labels are written with hints");
    Writer out;
    bool is_bridge = shape.tight && hints.empty() && levels.empty();
    out.put(is_bridge ? BRIDGE : Word(Kind::tree), 2);
    out.put(first, shape.node_bits);
    shape.compact ? out.put_sized(last - first, shape.node_bits) : out.put(last, shape.node_bits);
    if (is_bridge) return out.bytes();
    if (shape.hinted) {
        out.put(std::min<Word>(depth, low_bits(DEPTH_BITS)) >> STEP_BITS, DEPTH_BITS - STEP_BITS);
        put_hints(shape, out, hints, first, last);
    }
    put_levels(shape, out, levels, {first, last});
    return out.bytes();
}

std::string write_recovery_label(const Shape &shape, const Recovery &link,
                                 const std::vector<LevelDraft> &levels) {
    Writer name, rest;
    name.put(Word(Kind::recovery), 2);
    put_link(shape, name, link);
    if (!levels.empty()) put_levels(shape, rest, levels, {shape.low(link.id), shape.high(link.id)});
    return name.bytes() + rest.bytes();
}

std::string write_stub_label(const Shape &shape, const Label &whole) {
    return write_tree_label(shape, whole.low, whole.high, whole.depth, whole.hints, {{}, {}});
}

std::string write_spare_label(const Shape &shape, int low, int high, int index) {
    Writer out;
    out.put(Word(Kind::spare), 2);
    out.put(low, shape.node_bits);
    out.put(high, shape.node_bits);
    out.put_count(index);
    return out.bytes();
}

void add_to_sums(const Shape &shape, const Recovery &link, Words &sums) {
    const Field &field = Field::of(shape.width());
    size_t length = sums.size() / (1 + link.payload.size());
    toggle(field, link.id, sums.data(), length);
    for (size_t row = 0; row < link.payload.size(); ++row)
        toggle_value(field, link.id, link.payload[row], &sums[(row + 1) * length], length);
}

Words payload_to_words(const Shape &shape, Bytes payload) {
    std::string padded(payload);
    padded.resize(shape.payload_bytes + sizeof(Word));
    Reader in(padded, "a payload");
    Words words(shape.payload_words());
    for (Word &word : words) word = in.get(shape.width());
    return words;
}

std::string payload_from_words(const Shape &shape, const Words &words) {
    Writer out;
    for (Word word : words) out.put(word, shape.width());
    return out.bytes().substr(0, shape.payload_bytes);
}

}  // namespace ftroute
