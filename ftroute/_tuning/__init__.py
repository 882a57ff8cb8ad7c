"""The tuned constants. No proof or byte format fixes them, and kernel/tuning.hpp has a few more.

benchmarks/rules.py measures the rules that they belong to, and docs/internals/rules.md has its
results. Read a constant as `tuning.NAME`, so that the benchmark can change it. One that only speeds
up a search, and changes no result, stays beside that search.
"""
