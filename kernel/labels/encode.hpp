// From a forest and a hierarchy to the labels of all links (Lemmas 1 and 2).
#pragma once

#include "hints.hpp"
#include "label.hpp"

namespace ftroute {

struct Labeling {
    int f;
    Ints level;  // of each link; -1 for a link outside the sparse certificate
    Ints units;  // of each level
    bool quadratic;
    bool compact;  // as in Shape
    bool lists;    // whether a short set may be a list
    HintRules hints;
    Costs costs;                  // needed only for hints
    std::vector<Bytes> payloads;  // one to a link, or none
    Ints hubs;                    // in ascending order
};

struct Encoded {
    Word shape;
    std::vector<std::string> tree_links;  // by lower end; empty for a root
    std::vector<std::string> other_links;
};

Encoded encode_labels(const Forest &forest, const Links &links, const Labeling &labeling);

}  // namespace ftroute
