#include "fragments.hpp"

namespace ftroute {
namespace {

// Keep the links that occur an odd number of times.
void cancel_pairs(std::vector<Recovery> &links) {
    sort_by(links, [](const Recovery &link) { return link.id; });
    size_t kept = 0;
    for (Recovery &link : links) {
        if (kept && links[kept - 1].id == link.id) --kept;
        else std::swap(links[kept++], link);
    }
    links.resize(kept);
}

// The set behind the sum of the `syndromes`, cut to `length` words, and of the `listed` links.
std::optional<std::vector<Recovery>> decode_sum(const Shape &shape, uint32_t level, size_t length,
                                                const std::vector<const Level *> &syndromes,
                                                const std::vector<Recovery> &listed) {
    const Field &field = Field::of(shape.width());
    size_t rows = 1 + shape.payload_words();
    Words sums(rows * length);
    for (const Level *syndrome : syndromes) {
        Reader in = syndrome->words;
        for (size_t row = 0; row < rows; ++row) {
            for (size_t i = 0; i < length; ++i) sums[row * length + i] ^= in.get(field.width);
            in.skip((syndrome->count - length) * field.width);
        }
    }
    for (const Recovery &link : listed) add_to_sums(shape, link, sums);
    auto ids = decode(field, Words(sums.begin(), sums.begin() + length));
    if (!ids) return std::nullopt;
    std::vector<Recovery> links;
    for (Word id : *ids) links.push_back({id, level, {}});
    for (size_t row = 1; row < rows; ++row) {
        Words values = solve_values(field, *ids, &sums[row * length]);
        for (size_t i = 0; i < links.size(); ++i) links[i].payload.push_back(values[i]);
    }
    return links;
}

}  // namespace

std::vector<Label> read_labels(const Shape &shape, std::vector<Bytes> labels) {
    std::sort(labels.begin(), labels.end());
    labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
    std::vector<Label> read;
    read.reserve(labels.size());
    for (Bytes bytes : labels) read.push_back(read_label(shape, bytes));
    return read;
}

Fragments::Fragments(const Shape &shape_, std::vector<Label> labels)
    : shape(shape_), failures(labels.size()), tree_links(std::move(labels)) {
    for (Label &label : tree_links)
        if (label.kind == Kind::recovery) failed_.push_back(std::move(label));
    erase_if(tree_links, [](const Label &label) { return label.kind != Kind::tree; });
    sort_by(tree_links, [](const Label &label) { return label.low; });
    sort_by(failed_, [](const Label &label) { return label.link.id; });
    above_.reserve(tree_links.size());
    for (size_t i = 0; i < tree_links.size(); ++i) {
        int outer = int(i);
        while (outer && tree_links[outer - 1].high < tree_links[i].low) outer = above(outer);
        above_.push_back(outer);
    }
    groups_ = DisjointSets(count());
}

int Fragments::of(int node) const {
    auto started = [&](const Label &label) { return label.low <= node; };
    auto fragment = int(std::partition_point(tree_links.begin(), tree_links.end(), started) -
                        tree_links.begin());
    while (fragment && node > tree_links[fragment - 1].high) fragment = above(fragment);
    return fragment;
}

bool Fragments::has_failed(Word id) const {
    auto before = [&](const Label &label) { return label.link.id < id; };
    auto found = std::partition_point(failed_.begin(), failed_.end(), before);
    return found != failed_.end() && found->link.id == id;
}

std::vector<Recovery> Fragments::listed_links() const {
    std::vector<Recovery> links;
    for (const Label &label : tree_links)
        for (uint32_t level = 0; level < label.levels.size(); ++level)
            if (!label.levels[level].unit) read_list(shape, label, level, links);
    return links;
}

bool Fragments::leaves(int leader, Word id) {
    return (group(shape.low(id)) == leader) != (group(shape.high(id)) == leader);
}

Fragments::Cut Fragments::cut_around(int leader) {
    Cut cut;
    for (size_t i = 0; i < tree_links.size(); ++i)
        if ((groups_.find(int(i) + 1) == leader) != (groups_.find(above_[i]) == leader))
            cut.push_back(&tree_links[i]);
    for (const Label &label : failed_)
        if (leaves(leader, label.link.id)) cut.push_back(&label);
    return cut;
}

// The working links of one level that cross the cut (Proposition 4), provided that none of a higher
// level does. `listed` says that no syndrome took part, so that the answer is exact however many
// links have failed.
std::optional<std::vector<Recovery>> Fragments::decode_level(const Cut &cut, uint32_t level,
                                                             bool &listed) {
    std::vector<Recovery> links;
    std::vector<const Level *> syndromes;
    Word length = UINT32_MAX, growth = shape.growth(cut.size());
    for (const Label *label : cut) {
        if (label->kind == Kind::recovery && label->link.level == level)
            links.push_back(label->link);
        for (const Hint &hint : label->hints)
            if (hint.listed && hint.link.level == level) links.push_back(hint.link);
        if (level >= label->levels.size()) continue;
        const Level &stored = label->levels[level];
        if (stored.unit) {
            syndromes.push_back(&stored);
            length = std::min({length, Word{stored.count}, stored.unit * growth});
        } else {
            links.reserve(links.size() + stored.count);
            read_list(shape, *label, level, links);
        }
    }
    if (cut.size() > 1) cancel_pairs(links);
    listed = syndromes.empty();
    if (listed) return links;
    return decode_sum(shape, level, length, syndromes, links);
}

// Lemma 2: the highest level that crosses the cut has few enough links there to decode.
Fragments::Search Fragments::find_outgoing(int leader) {
    Cut cut = cut_around(leader);
    uint32_t levels = 0;
    for (const Label *label : cut) {
        levels = std::max(levels, uint32_t(label->levels.size()));
        for (const Hint &hint : label->hints) levels = std::max(levels, hint.link.level + 1);
    }
    bool all_listed = true, all_empty = true;
    while (levels--) {
        bool listed;
        auto links = decode_level(cut, levels, listed);
        all_listed &= listed, used_syndrome |= !listed;
        if (links && links->empty()) continue;
        all_empty = false;
        // Past the budget a syndrome can decode to nonsense, which seldom passes this.
        auto plausible = [&](const Recovery &link) {
            return shape.low(link.id) < shape.high(link.id) && leaves(leader, link.id) &&
                   !has_failed(link.id);
        };
        if (!links || !std::all_of(links->begin(), links->end(), plausible)) continue;
        if (!listed) syndrome_levels.push_back(int(levels));
        for (const Recovery &link : *links) join(link.id);
        if (found.empty()) found = std::move(*links);
        else found.insert(found.end(), links->begin(), links->end());
        return Search::found;
    }
    bool within_budget = cut.size() <= size_t(shape.f);
    bool proved = all_empty && (within_budget || (all_listed && shape.whole));
    return proved ? Search::none : Search::unsure;
}

Verdict Fragments::settle(int s, int t) {
    if (shape.exact() && !joined(s, t)) {
        // Every link between two fragments is in some list or hint, so there is nothing to decode.
        for (const Label &label : tree_links)
            for (const Hint &hint : label.hints)
                if (!has_failed(hint.link.id)) join(hint.link.id);
        for (const Recovery &link : listed_links())
            if (!has_failed(link.id)) join(link.id);
        if (joined(s, t)) return Verdict::connected;
        auto is_stub = [](const Label &label) { return label.levels.size() > 1; };
        return any_of(tree_links, is_stub) ? Verdict::undecided : Verdict::cut;
    }
    Ints degree;
    std::vector<bool> stuck;
    while (!joined(s, t)) {
        stuck.resize(count());
        degree.assign(count(), 0);
        for (size_t i = 0; i < tree_links.size(); ++i) {
            int below = groups_.find(int(i) + 1), above = groups_.find(above_[i]);
            if (below != above) ++degree[below], ++degree[above];
        }
        int smallest = -1;
        for (int i = 0; i < int(count()); ++i)
            if (degree[i] && !stuck[i] && (smallest < 0 || degree[i] < degree[smallest]))
                smallest = i;
        if (smallest < 0) return Verdict::undecided;
        Search search = find_outgoing(smallest);
        if (search == Search::none && (smallest == group(s) || smallest == group(t)))
            return Verdict::cut;
        stuck[groups_.find(smallest)] = search != Search::found;
    }
    return Verdict::connected;
}

namespace {

constexpr size_t BUILD_BYTES = 8;
enum Role { node_role, link_role };

std::string prefix(Role role, Bytes build, Word shape) {
    require(build.size() == BUILD_BYTES, "a build is named by eight bytes");
    Writer out;
    out.put_varint(shape);
    return std::string{CONNECTIVITY_FORMAT, char(role)} + std::string(build) + out.bytes();
}

struct Opened {
    Bytes build;
    Word shape;
    Reader rest;
};

Opened open(Bytes label, Role role) {
    Reader in(label, role == node_role ? "a node's label" : "a link's label");
    if (in.get(8) != CONNECTIVITY_FORMAT) in.fail("is of another kind or from a different build");
    if (in.get(8) != role)
        in.fail(role == node_role ? "was expected, and this is not one (is it a link's?)"
                                  : "was expected, and this is not one (is it a node's?)");
    in.skip(8 * BUILD_BYTES);
    Word shape = in.get_varint();
    return {label.substr(2, BUILD_BYTES), shape, in};
}

}  // namespace

std::string write_node_label(Bytes build, Word shape, int root, int node) {
    Writer out;
    out.put_varint(root);
    out.put_varint(node);
    return prefix(node_role, build, shape) + out.bytes();
}

std::string link_label_prefix(Bytes build, Word shape) { return prefix(link_role, build, shape); }

NodeLabel read_node_label(Bytes label) {
    Opened opened = open(label, node_role);
    NodeLabel node{opened.build, opened.shape, opened.rest.get_varint(), opened.rest.get_varint()};
    if (node.number >> Shape::from_code(node.shape).node_bits) opened.rest.fail("is damaged");
    opened.rest.expect_end();
    return node;
}

Bytes unwrap_link_label(Bytes label) { return open(label, link_role).rest.rest(); }

bool connected(Bytes s, Bytes t, std::vector<Bytes> links, Ints *levels) {
    NodeLabel ends[] = {read_node_label(s), read_node_label(t)};
    auto same_build = [&](const auto &other) {
        if (other.build != ends[0].build || other.shape != ends[0].shape)
            throw Malformed("the labels come from different builds");
    };
    same_build(ends[1]);
    Shape shape = Shape::from_code(ends[0].shape);
    for (Bytes &link : links) {
        Opened opened = open(link, link_role);
        same_build(opened);
        link = opened.rest.rest();
    }
    Fragments fragments(shape, read_labels(shape, std::move(links)));
    if (!shape.exact() && fragments.failures > size_t(shape.f))
        throw OverBudget(
            "the query has " + std::to_string(fragments.failures) +
            " failed links, but the labels were built for f = " + std::to_string(shape.f));
    if (ends[0].root != ends[1].root) return false;
    Verdict verdict = fragments.settle(int(ends[0].number), int(ends[1].number));
    if (verdict == Verdict::undecided)
        throw Malformed("the labels are damaged: they do not decode");
    if (levels) *levels = fragments.syndrome_levels;
    return verdict == Verdict::connected;
}

}  // namespace ftroute
