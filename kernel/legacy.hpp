// Read the bytes of versions 1 and 2. docs/internals/formats.md has their layouts, and
// ftroute/_switch/legacy is the same for Python.
#pragma once

#include "tables/entry.hpp"

namespace ftroute::legacy {

// Python rewrites such a header before the kernel reads it.
inline bool is_version_1(Bytes header) { return header.empty() || header[0] == 1; }

// A header of version 2 has no short form for a step's name or for the suspect.
inline bool has_short_forms(int header_version) { return header_version > 2; }

// Whether routing labels are of version 1 or 2.
inline bool is_old(const Shape &shape) { return !shape.tight; }

// A tree link's depth and hints, and the hints alone. Only stubs of version 2 are ever written.
void get_hints(const Shape &shape, Reader &in, Label &label);
void put_hints(const Shape &shape, Writer &out, const std::vector<Hint> &hints, int first,
               int last);

Entry read_entry_of_version_2(Bytes bytes, int ports);

}  // namespace ftroute::legacy
