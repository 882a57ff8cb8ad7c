// The packet header. This file writes and reads it, and docs/internals/formats.md has the layout.
// What each field means is in ftroute/_switch/header.py.
#pragma once

#include <optional>

#include "../bits.hpp"
#include "../vectors.hpp"

namespace ftroute {

// A header has the version of its source's table, unless it has a mask, which takes version 4.
constexpr int OLDEST_HEADER_VERSION = 2, HEADER_VERSION = 4, EPOCH_BITS = 11;
constexpr int TURN_SHIFT = 8;  // the low bits of a turn that a header leaves out

// All that a switch in transit reads.
struct Heading {
    bool last_leg;  // the waypoint is the destination
    bool read_on;   // every switch must read the rest
    bool repaired;  // the rest goes on to labels and a plan
    bool has_slack;
    int version, epoch, width, tree, waypoint, hops_left;
    size_t hops_at, rest_at;  // in bits
    size_t length;            // in bytes
};

enum class Outcome { none, delivered, unreachable, gave_up };

struct Header {
    struct Place {
        int number = 0;
        Ints directions;
    };
    struct Fallback {
        int tree, turn;
        Place target;
    };
    struct Step {
        Place near;
        int port;
        std::string label;
    };
    struct Loan {
        int hub, port;
        std::string label;
    };
    struct Presumption {
        std::vector<std::string> records;
        std::optional<Place> keeper;
        int credit = 0;
    };
    struct Masking {
        std::string mask;
        std::vector<std::string> labels;
        bool repaired;
    };
    struct Forbidding {
        bool carried;
        Ints trail;
        std::vector<Loan> loans;
        std::optional<Masking> masking;
    };

    int version, epoch, width, hops_left, tree;
    Place target, source;
    int turn;
    std::vector<Fallback> fallbacks;
    bool has_slack;
    std::vector<std::string> labels;
    std::vector<Step> steps;
    std::optional<int> suspect;
    bool protects_nodes;
    int fetch;
    bool returning;
    Outcome outcome;
    std::optional<Presumption> presumption;
    std::optional<Forbidding> forbidding;
};

// Of the header at the start of `buffer`, which must hold all of it.
Heading peek_heading(Bytes buffer);

// The same, if the buffer holds nothing else.
Heading read_heading(Bytes header);

Header read_header(Bytes header);

// A hop limit that is more than its field can hold fills the field.
std::string write_header(const Header &header);

// Change the hop limit in a copy of the header that `heading` was read from.
void set_hops(char *copy, const Heading &heading, int hops_left);

}  // namespace ftroute
