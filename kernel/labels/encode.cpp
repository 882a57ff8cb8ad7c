#include "encode.hpp"

#include <tuple>

#include "detours.hpp"

namespace ftroute {
namespace {

class Encoder {
  public:
    Encoder(const Forest &forest, const Links &links, const Labeling &labeling)
        : forest_(forest), links_(links), in_(labeling), index_(number_parallel_links()),
          recovery_(links.size()), drafts_(forest.count() + links.size()) {
        shape_.node_bits = std::max(1, bit_length(std::max(1, forest.count()) - 1));
        shape_.f = in_.f, shape_.quadratic = in_.quadratic, shape_.hinted = in_.hints.count > 0;
        shape_.compact = shape_.tight = in_.compact;
        for (size_t i = 0; i < links.size(); ++i) {
            if (in_.level[i] < 0) continue;
            certificate_.push_back(int(i));
            shape_.index_bits = std::max(shape_.index_bits, bit_length(index_[i]));
            if (!in_.payloads.empty())
                shape_.payload_bytes = std::max(shape_.payload_bytes, int(in_.payloads[i].size()));
        }
        shape_.whole = certificate_.size() == links.size();
        out_.shape = shape_.code();
        for (int i : certificate_) {
            recovery_[i].id = shape_.id(links.low[i], links.high[i], index_[i]);
            recovery_[i].level = in_.level[i];
            if (shape_.payload_bytes)
                recovery_[i].payload = payload_to_words(shape_, in_.payloads[i]);
        }
    }

    Encoded run() {
        choose();
        // Lists are in ID order, so that the bytes do not depend on the order of the input. Beside
        // hints they keep what they can of an order by cost, and a plan takes the first that fits.
        sort_by(certificate_, [&](int i) {
            return std::pair(shape_.hinted ? in_.costs.rank(links_, i) : 0, recovery_[i].id);
        });
        std::vector<Ints> members(in_.units.size());
        for (int link : certificate_) members[in_.level[link]].push_back(link);
        // Only routing labels take detours. A switch that has no row for a link makes the link's
        // whole label from its name, so no detour crosses a hub's links, nor any with payloads.
        auto may_carry = [&](int link) {
            auto is_hub = [&](int v) {
                return std::binary_search(in_.hubs.begin(), in_.hubs.end(), v);
            };
            return shape_.hinted && !shape_.payload_bytes && !is_hub(links_.low[link]) &&
                   !is_hub(links_.high[link]);
        };
        Ints higher;
        for (size_t level = members.size(); level--;) {
            encode_level(uint32_t(level), find_detours(forest_, links_, members[level], higher));
            std::copy_if(members[level].begin(), members[level].end(), std::back_inserter(higher),
                         may_carry);
        }
        for (int v = 0; v < forest_.count(); ++v) out_.tree_links.push_back(tree_label(v));
        for (size_t i = 0; i < links_.size(); ++i) out_.other_links.push_back(other_label(i));
        return std::move(out_);
    }

  private:
    // Spare links are numbered apart, so that they do not widen the field.
    Ints number_parallel_links() const {
        auto key = [&](int i) {
            return std::tuple(links_.low[i], links_.high[i], in_.level[i] < 0);
        };
        Ints order = first_integers(links_.size()), index(links_.size());
        stable_sort_by(order, key);
        for (size_t i = 1; i < order.size(); ++i)
            if (key(order[i]) == key(order[i - 1])) index[order[i]] = index[order[i - 1]] + 1;
        return index;
    }

    void choose() {
        for (auto &chosen : choose_hints(forest_, links_, certificate_, in_.costs, in_.hints)) {
            auto &hints = hints_.emplace_back();
            for (auto [link, excess, climb] : chosen)
                hints.push_back({recovery_[link], excess, climb, false});
        }
    }

    // No cut of f links is crossed by more links than the f busiest record.
    uint32_t threshold(uint32_t level, Ints load) const {
        if (shape_.exact()) return UINT32_MAX;
        auto end = load.begin() + std::min<size_t>(in_.f, load.size());
        std::partial_sort(load.begin(), end, load.end(), std::greater<>());
        Word busiest = std::accumulate(load.begin(), end, Word{0});
        return uint32_t(std::min(busiest, in_.units[level] * shape_.growth(in_.f)));
    }

    // An element is a tree link, by its lower end, or another link, numbered after the nodes.
    LevelDraft &draft(int element, uint32_t level) {
        if (drafts_[element].size() <= level) drafts_[element].resize(level + 1);
        return drafts_[element][level];
    }

    void encode_level(uint32_t level, const Detours &detours) {
        int nodes = forest_.count();
        Ints load = forest_.crossings(detours.stretches), crowded;
        if (!detours.carried.empty()) load.resize(drafts_.size());
        for (auto [carrier, link] : detours.carried) ++load[nodes + carrier];
        uint32_t length = threshold(level, load);
        // A link in a tight list takes about three quarters of a word.
        uint64_t longest_list = !in_.lists ? 0 : shape_.tight ? uint64_t{length} * 4 / 3 : length;
        DisjointSets unlisted(nodes);
        for (int element = 0; element < int(load.size()); ++element) {
            if (uint32_t(load[element]) <= longest_list) continue;
            draft(element, level) = {length, uint32_t(in_.units[level]),
                                     Words((1 + shape_.payload_words()) * length)};
            if (element < nodes)
                crowded.push_back(element), unlisted.join(element, forest_.parent[element]);
        }
        const Links &stretches = detours.stretches;
        for (size_t i = 0; i < stretches.size(); ++i)
            forest_.walk(stretches.low[i], stretches.high[i], unlisted, [&](int v) {
                const Recovery &link = recovery_[detours.owner[i]];
                for (Hint &hint : hints_[v])
                    if (hint.link.id == link.id) return void(hint.listed = true);
                record(link, draft(v, level));
            });
        for (auto [carrier, link] : detours.carried)
            record(recovery_[link], draft(nodes + carrier, level));
        if (!crowded.empty()) sum_syndromes(level, detours, crowded);
    }

    void record(const Recovery &link, LevelDraft &draft) const {
        if (draft.unit) return add_to_sums(shape_, link, draft.words);
        ++draft.count;
        draft.words.push_back(link.id);
        draft.words.insert(draft.words.end(), link.payload.begin(), link.payload.end());
    }

    // A subtree is a range of the preorder, so its syndrome is the sum of two running sums.
    void sum_syndromes(uint32_t level, const Detours &detours, const Ints &crowded) {
        std::vector<std::pair<int, int>> ends, bounds;
        for (size_t i = 0; i < detours.owner.size(); ++i)
            for (int end : {detours.stretches.low[i], detours.stretches.high[i]})
                ends.push_back({end, detours.owner[i]});
        for (int v : crowded) bounds.push_back({v, v}), bounds.push_back({forest_.last(v) + 1, v});
        std::sort(ends.begin(), ends.end());
        std::sort(bounds.begin(), bounds.end());
        Words running(drafts_[crowded[0]][level].words.size());
        auto next = ends.begin();
        for (auto [position, v] : bounds) {
            for (; next != ends.end() && next->first < position; ++next)
                add_to_sums(shape_, recovery_[next->second], running);
            Words &words = drafts_[v][level].words;
            for (size_t i = 0; i < words.size(); ++i) words[i] ^= running[i];
        }
    }

    std::string tree_label(int v) {
        if (forest_.parent[v] < 0) return {};
        int depth = shape_.hinted ? whole_units(in_.costs.depth[v]) : 0;
        auto levels = std::move(drafts_[v]);
        return write_tree_label(shape_, v, forest_.last(v), depth, hints_[v], levels);
    }

    std::string other_label(size_t i) const {
        if (in_.level[i] < 0)
            return write_spare_label(shape_, links_.low[i], links_.high[i], index_[i]);
        return write_recovery_label(shape_, recovery_[i], drafts_[forest_.count() + i]);
    }

    const Forest &forest_;
    const Links &links_;
    const Labeling &in_;
    Shape shape_;
    Ints index_, certificate_;
    std::vector<Recovery> recovery_;
    std::vector<std::vector<Hint>> hints_;
    std::vector<std::vector<LevelDraft>> drafts_;
    Encoded out_;
};

}  // namespace

Encoded encode_labels(const Forest &forest, const Links &links, const Labeling &labeling) {
    require(labeling.level.size() == links.size(), "every link needs a level");
    require(labeling.units.size() <= MAX_LEVELS, "the hierarchy has too many levels");
    for (size_t i = 0; i < links.size(); ++i)
        require(labeling.level[i] < 0 || (size_t(labeling.level[i]) < labeling.units.size() &&
                                          links.low[i] != links.high[i] && labeling.f > 0),
                "a link's level is not in the hierarchy");
    for (int unit : labeling.units) require(unit > 0, "a level's unit must be positive");
    require(labeling.payloads.empty() || labeling.payloads.size() == links.size(),
            "every link needs a payload, or none does");
    require(labeling.hints.count <= 0 || (labeling.costs.depth.size() == size_t(forest.count()) &&
                                          labeling.costs.weight.size() == links.size()),
            "hints need every depth and weight");
    return Encoder(forest, links, labeling).run();
}

}  // namespace ftroute
