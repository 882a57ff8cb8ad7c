"""The certified hierarchy: a search proves that a few words for each failure serve this graph.

The search (kernel/hierarchies/certify.cpp) is exponential in f. Its budget counts steps rather than
seconds, so that builds repeat exactly. Past it the hierarchy is NetFind's, and its name says so.
"""

from dataclasses import replace

import numpy as np

from ftroute._labels.hierarchies import netfind
from ftroute._labels.hierarchies.hierarchy import Hierarchy, Request
from ftroute._tuning import build as tuning


def build(request: Request) -> Hierarchy:
    forest, f = request.forest, request.f
    unit = max(1, request.threshold // max(1, f)) if request.threshold else tuning.CERTIFIED_UNIT
    steps = tuning.BASE_STEPS + tuning.STEPS_PER_ELEMENT * (request.nodes + len(request.low))
    level = np.zeros(len(request.low), dtype=np.int32)
    members = np.arange(len(level))
    levels = 1
    while True:
        low, high = request.low[members], request.high[members]
        if request.needs_none_above(low, high, unit):
            return Hierarchy(level, (unit,) * levels, quadratic=False, name="certified")
        promoted, steps = forest.certify(low, high, f, unit, steps)
        if promoted is None:
            return netfind.build(replace(request, threshold=None))
        members = members[promoted == 1]
        level[members] += 1
        levels += 1
