// The query (the paper's section 7.6): join the fragments that failures cut a tree into, by
// decoding outgoing links, always from the group that the fewest failures touch.
#pragma once

#include "label.hpp"

namespace ftroute {

// `undecided` needs more than f failures, or damaged labels.
enum class Verdict { connected, cut, undecided };

// A repeat counts once.
std::vector<Label> read_labels(const Shape &shape, std::vector<Bytes> labels);

class Fragments {
  public:
    Fragments(const Shape &shape, std::vector<Label> labels);

    // Fragment 0 holds the root, and fragment i + 1 lies just below tree_links[i].
    int of(int node) const;
    size_t count() const { return tree_links.size() + 1; }
    int above(int fragment) const { return above_[fragment - 1]; }

    // Every link that the failed tree links' labels list.
    std::vector<Recovery> listed_links() const;

    bool has_failed(Word id) const;
    bool joined(int s, int t) { return group(s) == group(t); }
    void join(Word id) { groups_.join(group(shape.low(id)), group(shape.high(id))); }

    // Decode and join until nodes s and t are in one group or are proved apart.
    Verdict settle(int s, int t);

    const Shape shape;
    size_t failures;
    std::vector<Label> tree_links;  // the failed ones, in preorder
    std::vector<Recovery> found;    // the links that settle() decoded
    Ints syndrome_levels;           // the level of each syndrome that it decoded to links
    bool used_syndrome = false;     // whether it read any, if only to find it empty

  private:
    using Cut = std::vector<const Label *>;  // the failed links that leave a group
    enum class Search { found, none, unsure };

    int group(int node) { return groups_.find(of(node)); }
    bool leaves(int leader, Word id);
    Cut cut_around(int leader);
    Search find_outgoing(int leader);
    std::optional<std::vector<Recovery>> decode_level(const Cut &cut, uint32_t level, bool &listed);

    std::vector<Label> failed_;  // recovery links, by ID
    Ints above_;                 // the fragment above each failed tree link
    DisjointSets groups_;
};

// The first byte of the connectivity labels that this file writes and reads.
constexpr char CONNECTIVITY_FORMAT = 1;

std::string write_node_label(Bytes build, Word shape, int root, int node);
std::string link_label_prefix(Bytes build, Word shape);

struct NodeLabel {
    Bytes build;
    Word shape, root, number;
};

NodeLabel read_node_label(Bytes label);

// What follows the prefix.
Bytes unwrap_link_label(Bytes label);

// Whether s and t are connected without the links. Decoded syndromes' levels go to `levels`.
bool connected(Bytes s, Bytes t, std::vector<Bytes> links, Ints *levels = nullptr);

}  // namespace ftroute
