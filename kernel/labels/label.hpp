// The link label: the one place that writes and reads its bits.
// docs/internals/formats.md has the layout.
#pragma once

#include "../algebra/syndrome.hpp"
#include "../sets.hpp"

namespace ftroute {

// Depths in labels and addresses count units of 1/DEPTH_UNITS of the tree's span.
constexpr int DEPTH_BITS = 13, DEPTH_UNITS = (2 << DEPTH_BITS) - 1;
// Routing keeps depths in steps of 2^STEP_BITS units, which is enough to rank paths.
constexpr int STEP_BITS = 4;
constexpr uint32_t MAX_LEVELS = 1024;
// The f of labels that are plain lists of every link, and so exact for any number of failures.
constexpr int ANY_FAILURES = 127;

// What all labels of one tree have in common. It travels beside them, as one number.
struct Shape {
    int node_bits = 1, index_bits = 0, f = 0;
    bool quadratic = false;  // j failures need unit * j(j+1) syndrome words, rather than unit * j
    bool hinted = false;     // tree links carry a depth and hints
    bool whole = false;      // no link was left out of the sparse certificate
    int payload_bytes = 0;
    bool compact = false;  // lists and hints are written as differences
    bool tight = false;    // compact, with the shorter codes of version 3

    static Shape from_code(Word code);
    Word code() const;

    int width() const { return 2 * node_bits + index_bits; }
    bool exact() const { return f == ANY_FAILURES; }
    size_t payload_words() const { return (8 * payload_bytes + width() - 1) / width(); }
    Word growth(Word failures) const { return quadratic ? failures * (failures + 1) : failures; }

    // A link's ID. With low < high it is never zero.
    Word id(Word low, Word high, Word index) const {
        return (index << node_bits | high) << node_bits | low;
    }
    int low(Word id) const { return int(id & low_bits(node_bits)); }
    int high(Word id) const { return low(id >> node_bits); }
    Word index(Word id) const { return id >> 2 * node_bits; }
};

// A link of the sparse certificate that is not in the tree.
struct Recovery {
    Word id = 0;
    uint32_t level = 0;
    Words payload;
};

// A recovery link that crosses a tree link, with what it costs to use.
struct Hint {
    Recovery link;
    int excess;   // depth(u) + weight + depth(v) - 2 * the tree link's depth
    int climb;    // how far above the tree link the paths from u and v to the root meet
    bool listed;  // it also counts as a member of its level's list, where it is not repeated
};

inline bool has_link(const std::vector<Hint> &hints, Word id) {
    return any_of(hints, [&](const Hint &hint) { return hint.link.id == id; });
}

// The links of one level that a label records: a list of `count` links, or, when `unit`
// is not zero, a syndrome of `count` words followed by as many sums for each payload word.
struct Level {
    uint32_t count, unit;
    Reader words;
};

enum class Kind { tree, recovery, spare };

struct Label {
    Kind kind;
    int low = 0, high = 0;  // the first and last node below a tree link; the ends of any other
    int depth = 0;
    bool presumed = false;  // not a label at all, but a masked link, or one of a presumed node
    Recovery link;
    int index = 0;  // among parallel links
    std::vector<Hint> hints;
    std::vector<Level> levels;  // left packed: a query unpacks only the words that it needs

    // No other link crosses it, so its range is all that there is to say.
    bool is_bridge() const { return kind == Kind::tree && hints.empty() && levels.empty(); }
    bool holds(int node) const { return low <= node && node <= high; }
};

// How much of a label to read. What follows that part is not checked.
enum class UpTo { name, hints, end };

Label read_label(const Shape &shape, Bytes bytes, UpTo part = UpTo::end);

// Append the links of one of the label's levels, which must be a list.
void read_list(const Shape &shape, const Label &label, uint32_t level,
               std::vector<Recovery> &links);

// A tight label among other bits. It has no padding or length, and leaves out what the reader
// knows: a tree link's first node, or one end of any other link.
void embed_tree_label(const Shape &shape, Writer &out, Bytes label);
std::string extract_tree_label(const Shape &shape, Reader &in, int first);
void embed_other_label(const Shape &shape, Writer &out, Bytes label, int near);
std::string extract_other_label(const Shape &shape, Reader &in, int near);
// A bit, and if it is set the levels that follow a recovery link's name.
std::string extract_levels(const Shape &shape, Reader &in, Label &label);

// The parts of a label that legacy.cpp reads too. `get_label` stops before `extract_levels`.
Label get_label(const Shape &shape, Reader &in, UpTo part = UpTo::end);
Recovery get_link(const Shape &shape, Reader &in);
void get_hint_list(const Shape &shape, Reader &in, Label &label, uint32_t count, int cycle_bits);
void put_hint_list(const Shape &shape, Writer &out, const std::vector<Hint> &hints, int first,
                   int last, int cycle_bits);

// Links in a compact label. One that leaves the nodes `first` to `last` takes fewer bits.
void put_crossing(const Shape &shape, Writer &out, const Recovery &link, int first, int last);
Recovery get_crossing(const Shape &shape, Reader &in, int first, int last);

// A level on its way into a label. Its words are in the order that Level describes.
struct LevelDraft {
    uint32_t count = 0, unit = 0;
    Words words;
};

std::string write_tree_label(const Shape &shape, int first, int last, int depth,
                             const std::vector<Hint> &hints, const std::vector<LevelDraft> &levels);
// The label without levels is the link's name, and the start of its label with them.
std::string write_recovery_label(const Shape &shape, const Recovery &link,
                                 const std::vector<LevelDraft> &levels = {});
// For a tree link whose exact list is too long for a table. Its second level, which no exact label
// has, marks it as a stub.
std::string write_stub_label(const Shape &shape, const Label &whole);
std::string write_spare_label(const Shape &shape, int low, int high, int index);

// Add a link to a syndrome and to the payload sums that follow it, or take it out.
void add_to_sums(const Shape &shape, const Recovery &link, Words &sums);

Words payload_to_words(const Shape &shape, Bytes payload);
std::string payload_from_words(const Shape &shape, const Words &words);

}  // namespace ftroute
