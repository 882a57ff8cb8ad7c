#include "header.hpp"

#include "../legacy.hpp"

namespace ftroute {
namespace {

constexpr int WIDTH_BITS = 5, MOST_WIDTH = 24, TURN_BITS = 5;
constexpr int TREE_ORDER = 3, LENGTH_ORDER = 1, PORT_ORDER = 2, STRING_ORDER = 3, CREDIT_ORDER = 4;

constexpr int MASKED_VERSION = 4;

using legacy::has_short_forms;
using Place = Header::Place;

size_t whole_bytes(size_t bits) { return (bits + 7) / 8; }

[[noreturn]] void damaged() { throw Malformed("a header is damaged"); }

// The flags and the waypoint, which follow from the rest.
Heading heading_of(const Header &header) {
    const Place *keeper = nullptr;
    if (header.presumption && header.presumption->keeper) keeper = &*header.presumption->keeper;
    const Place &goal = keeper ? *keeper : header.returning ? header.source : header.target;
    Heading heading{};
    bool has_mask = header.forbidding && header.forbidding->masking;
    heading.version = has_mask ? MASKED_VERSION : header.version;
    heading.read_on = header.fetch || header.outcome != Outcome::none || header.forbidding;
    heading.last_leg = header.steps.empty() && !header.returning && !keeper && !heading.read_on;
    heading.repaired =
        !heading.last_leg || !header.labels.empty() || header.protects_nodes || header.presumption;
    heading.waypoint = header.steps.empty() ? goal.number : header.steps[0].near.number;
    return heading;
}

// Most recovery links' names are only a kind, a level and two ends. A step has one end already.
struct ShortName {
    int level, far;

    std::string written(int near, int width) const {
        Shape shape{width};
        Word id = shape.id(std::min(near, far), std::max(near, far), 0);
        return write_recovery_label(shape, {id, uint32_t(level), {}});
    }
};

std::optional<ShortName> shortened(const Header::Step &step, int width) {
    if (step.label.size() > sizeof(Word)) return std::nullopt;
    std::string padded = step.label + std::string(2 * sizeof(Word), '\xFF');
    Reader in(padded, "a header");
    in.skip(2);
    ShortName name{int(in.get_count()), int(in.get(width))};
    name.far ^= int(in.get(width)) ^ step.near.number;
    if (name.written(step.near.number, width) != step.label) return std::nullopt;
    return name;
}

// The first node below the last dead link, if that is in the tree. It is often the suspect.
int last_cut_off(const Header &header) {
    if (header.labels.empty()) return 0;
    std::string padded = header.labels.back() + std::string(sizeof(Word), 0);
    return int(Reader(padded, "a header").get(2 + header.width) >> 2);
}

class HeaderWriter {
  public:
    explicit HeaderWriter(int width) : width_(width) {}

    void put_rest(const Header &header, const Heading &heading) {
        put_turn(header.turn);
        out.put_count(header.fallbacks.size());
        for (const auto &[tree, turn, target] : header.fallbacks) {
            put_count(tree, TREE_ORDER), put_turn(turn);
            put_count(target.number, width_), put_ports(target.directions);
        }
        if (header.fallbacks.size() > 1) put_place(header.source);
        // The heading has the waypoint's number already.
        put_place(header.target, !heading.last_leg);
        if (heading.repaired) put_repair(header, heading);
    }

    void put_number(int number) {
        if (number >> width_) damaged();
        out.put(number, width_);
    }

    void put_count(int count, int order = 0) {
        if (count >> 30) damaged();
        out.put_count(count, order);
    }

    Writer out;

  private:
    void put_repair(const Header &header, const Heading &heading) {
        put_strings(header.labels);
        out.put_count(header.steps.size());
        for (const Header::Step &step : header.steps) {
            put_place(step.near, &step != header.steps.data());
            put_count(step.port);
            auto name = shortened(step, width_);
            if (has_short_forms(heading.version) && put_flag(name.has_value()))
                put_count(name->level), put_number(name->far);
            else put_string(step.label);
        }
        if (put_flag(header.suspect.has_value()))
            if (!has_short_forms(heading.version) ||
                !put_flag(header.suspect == last_cut_off(header)))
                put_number(*header.suspect);
        if (const auto &presumption = header.presumption; put_flag(presumption.has_value())) {
            put_strings(presumption->records);
            if (put_flag(presumption->keeper.has_value()))
                put_place(*presumption->keeper), put_count(presumption->credit, CREDIT_ORDER);
        }
        const auto &forbidding = header.forbidding;
        bool rare = header.protects_nodes || header.returning || heading.read_on;
        if (!put_flag(rare)) return;
        put_flag(header.protects_nodes), put_flag(header.returning);
        out.put(int(header.outcome), 2), put_count(header.fetch);
        if (!put_flag(forbidding.has_value())) return;
        put_flag(forbidding->carried), put_ports(forbidding->trail);
        out.put_count(forbidding->loans.size());
        for (const auto &[hub, port, label] : forbidding->loans)
            put_number(hub), put_count(port, PORT_ORDER), put_string(label);
        if (const auto &masking = forbidding->masking) {
            put_flag(header.version > 2), put_flag(masking->repaired);
            put_string(masking->mask), put_strings(masking->labels);
        }
    }

    bool put_flag(bool flag) { return out.put(flag, 1), flag; }
    void put_turn(int turn) {
        out.put(std::min<Word>(turn >> TURN_SHIFT, low_bits(TURN_BITS)), TURN_BITS);
    }

    void put_ports(const Ints &ports) {
        out.put_count(ports.size());
        for (int port : ports) put_count(port, PORT_ORDER);
    }

    void put_place(const Place &place, bool with_number = true) {
        if (with_number) put_number(place.number);
        put_ports(place.directions);
    }

    void put_string(const std::string &string) {
        out.put_count(string.size(), STRING_ORDER), out.put_bits(string, 8 * string.size());
    }

    void put_strings(const std::vector<std::string> &strings) {
        out.put_count(strings.size());
        for (const std::string &string : strings) put_string(string);
    }

    int width_;
};

class HeaderReader {
  public:
    explicit HeaderReader(Bytes bytes) : heading_(read_heading(bytes)), in_(bytes, "a header") {
        in_.skip(heading_.rest_at);
    }

    Header run() {
        Header header{};
        header.version = heading_.version;
        header.epoch = heading_.epoch, header.width = heading_.width, header.tree = heading_.tree;
        header.hops_left = heading_.hops_left, header.has_slack = heading_.has_slack;
        header.turn = get_turn();
        for (int left = get_count(); left; --left)
            header.fallbacks.push_back(
                {get_count(TREE_ORDER), get_turn(), {get_count(heading_.width), get_ports()}});
        if (header.fallbacks.size() > 1) header.source = get_place();
        header.target = get_place(!heading_.last_leg);
        if (heading_.repaired) get_repair(header);
        in_.expect_end();
        Heading implied = heading_of(header);
        if (header.version == MASKED_VERSION) damaged();
        if (implied.last_leg != heading_.last_leg || implied.read_on != heading_.read_on ||
            implied.repaired != heading_.repaired || implied.waypoint != heading_.waypoint)
            damaged();
        return header;
    }

  private:
    void get_repair(Header &header) {
        header.labels = get_strings();
        for (int left = get_count(); left; --left) {
            Header::Step step{get_place(!header.steps.empty()), get_count(), {}};
            if (has_short_forms(header.version) && in_.get(1))
                step.label =
                    ShortName{get_count(), get_number()}.written(step.near.number, heading_.width);
            else step.label = get_string();
            header.steps.push_back(std::move(step));
        }
        if (in_.get(1))
            header.suspect =
                has_short_forms(header.version) && in_.get(1) ? last_cut_off(header) : get_number();
        if (in_.get(1)) {
            auto &presumption = header.presumption = Header::Presumption{get_strings(), {}, 0};
            if (in_.get(1))
                presumption->keeper = get_place(), presumption->credit = get_count(CREDIT_ORDER);
        }
        if (!in_.get(1)) return;
        header.protects_nodes = in_.get(1), header.returning = in_.get(1);
        header.outcome = Outcome(in_.get(2)), header.fetch = get_count();
        if (!in_.get(1)) return;
        auto &forbidding = header.forbidding =
            Header::Forbidding{in_.get(1) != 0, get_ports(), {}, {}};
        for (int left = get_count(); left; --left)
            forbidding->loans.push_back({get_number(), get_count(PORT_ORDER), get_string()});
        if (header.version != MASKED_VERSION) return;
        header.version = in_.get(1) ? 3 : 2;
        bool repaired = in_.get(1);
        forbidding->masking = Header::Masking{get_string(), get_strings(), repaired};
    }

    int get_count(int order = 0) { return int(in_.get_count(order)); }
    int get_number() { return int(in_.get(heading_.width)); }

    // The middle of the range that was rounded to the code.
    int get_turn() { return int(in_.get(TURN_BITS) << TURN_SHIFT) + (1 << TURN_SHIFT) / 2; }

    Ints get_ports() {
        Ints ports;
        for (int left = get_count(); left; --left) ports.push_back(get_count(PORT_ORDER));
        return ports;
    }

    Place get_place(bool with_number = true) {
        return {with_number ? get_number() : heading_.waypoint, get_ports()};
    }

    std::string get_string() { return in_.get_bits(8 * Word{in_.get_count(STRING_ORDER)}); }

    std::vector<std::string> get_strings() {
        std::vector<std::string> strings;
        for (int left = get_count(); left; --left) strings.push_back(get_string());
        return strings;
    }

    Heading heading_;
    Reader in_;
};

}  // namespace

std::string write_header(const Header &header) {
    if (header.width < 1 || header.width > MOST_WIDTH) damaged();
    Heading heading = heading_of(header);
    HeaderWriter fixed(header.width), rest(header.width);
    fixed.out.put(heading.version, 4);
    for (bool flag : {heading.last_leg, heading.read_on, heading.repaired, header.has_slack})
        fixed.out.put(flag, 1);
    fixed.out.put(header.epoch, EPOCH_BITS), fixed.out.put(header.width, WIDTH_BITS);
    fixed.put_count(header.tree, TREE_ORDER);
    fixed.put_number(heading.waypoint);
    fixed.put_number(std::min(header.hops_left, int(low_bits(header.width))));
    rest.put_rest(header, heading);
    // The length counts the bytes after those that hold the fields so far, its own bits included.
    size_t start = whole_bytes(fixed.out.bits()), bits = rest.out.bits();
    for (size_t more = whole_bytes(fixed.out.bits() + bits) - start;; ++more) {
        Writer out = fixed.out;
        out.put_count(more, LENGTH_ORDER);
        if (whole_bytes(out.bits() + bits) > start + more) continue;
        out.put_bits(rest.out.bytes(), bits);
        return out.bytes();
    }
}

Heading peek_heading(Bytes buffer) {
    Reader in(buffer, "a header");
    auto version = int(in.get(4));
    if (version < OLDEST_HEADER_VERSION || version > HEADER_VERSION)
        throw Malformed("a header is in format version " + std::to_string(version) +
                        ", and this ftroute reads up to version " + std::to_string(HEADER_VERSION) +
                        ": it is damaged or from a newer release");
    Heading heading;
    heading.version = version;
    for (bool *flag : {&heading.last_leg, &heading.read_on, &heading.repaired, &heading.has_slack})
        *flag = in.get(1);
    if (version == MASKED_VERSION && !heading.read_on)
        throw Malformed("a header is damaged: only one with a mask is in format version 4");
    heading.epoch = int(in.get(EPOCH_BITS)), heading.width = int(in.get(WIDTH_BITS));
    if (heading.width < 1 || heading.width > MOST_WIDTH) damaged();
    heading.tree = int(in.get_count(TREE_ORDER)), heading.waypoint = int(in.get(heading.width));
    heading.hops_at = in.position();
    heading.hops_left = int(in.get(heading.width));
    heading.length = whole_bytes(in.position());
    heading.length += in.get_count(LENGTH_ORDER);
    heading.rest_at = in.position();
    if (heading.length > buffer.size()) in.fail("is cut off");
    if (heading.rest_at > 8 * heading.length) damaged();
    return heading;
}

Heading read_heading(Bytes header) {
    Heading heading = peek_heading(header);
    if (heading.length < header.size()) throw Malformed("a header has stray bytes at its end");
    return heading;
}

Header read_header(Bytes header) { return HeaderReader(header).run(); }

void set_hops(char *copy, const Heading &heading, int hops_left) {
    Word change = std::min<Word>(hops_left, low_bits(heading.width)) ^ heading.hops_left;
    change <<= heading.hops_at % 8;
    for (size_t at = heading.hops_at / 8; change; change >>= 8) copy[at++] ^= char(change);
}

}  // namespace ftroute
