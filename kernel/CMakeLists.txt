cmake_minimum_required(VERSION 3.18)
project(ftroute_kernel LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 COMPONENTS Interpreter Development.Module REQUIRED)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_kernel NOMINSIZE
  algebra/syndrome.cpp
  graphs/forest.cpp graphs/graph.cpp graphs/guided.cpp
  igp/forward.cpp igp/igp.cpp igp/repairs.cpp igp/spread.cpp
  hierarchies/certify.cpp hierarchies/rectangles.cpp
  labels/detours.cpp labels/encode.cpp labels/fragments.cpp labels/hints.cpp labels/label.cpp
  escapes/escape_shares.cpp escapes/escape_trees.cpp escapes/escapes.cpp
  tables/entry.cpp tables/hub_lists.cpp tables/layout.cpp tables/places.cpp tables/ranges.cpp
  tables/series.cpp legacy.cpp
  packets/choices.cpp packets/header.cpp packets/mask.cpp packets/plan.cpp packets/planner.cpp
  python/arithmetic.cpp python/building.cpp python/headers.cpp python/igp.cpp python/module.cpp
  python/packets.cpp python/queries.cpp python/records.cpp)
# A fused multiply-add rounds differently, and the bytes must not depend on the processor.
target_compile_options(_kernel PRIVATE -Wall -Wextra -ffp-contract=off)

option(FTROUTE_SANITIZE "Build with AddressSanitizer and UBSan, for fuzz/sanitized.sh" OFF)
if(FTROUTE_SANITIZE)
  set(SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all)
  # -Og -g1 compiles in half the time of -O1 -g, and a report still has its line numbers.
  target_compile_options(_kernel PRIVATE ${SANITIZERS} -Og -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(_kernel PRIVATE ${SANITIZERS})
endif()

install(TARGETS _kernel LIBRARY DESTINATION ftroute)
