"""Read the bytes of earlier releases. docs/internals/formats.md has their layouts.

kernel/legacy.hpp is the same for the kernel.
"""
