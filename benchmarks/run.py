"""Run ftroute beside its peers and print the tables of docs/internals/benchmarks.md.

    python benchmarks/run.py                  # all of them
    python benchmarks/run.py queries repair   # some

Each benchmark checks its answers, and runs in a process of its own.
"""

import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from measure import processor

NAMES = (
    "headline",
    "queries",
    "decoding",
    "repair",
    "drills",
    "routing",
    "compact",
    "building",
    "budgets",
    "growth",
    "routers",
    "forbidden",
    "rules",
    "releases",
    "verify",
    "impact",
    "reroute",
    "scenarios",
    "explore",
)

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if unknown := set(chosen) - set(NAMES):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    peers = ", ".join(f"{x} {version(x)}" for x in ("networkx", "rustworkx", "scipy", "galois"))
    print(f"{processor()}, Python {platform.python_version()}, {peers}", flush=True)
    for name in chosen:
        print(f"\n## {name}\n", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
