"""The build's constants.

A change to most of them changes the name of every build, and `ftroute decode` then needs the saved
network to name the links in a capture from before it.
"""

LANDMARKS, LANDMARKS_IF_LARGE, LARGE_NETWORK = 8, 10, 2_500
LANDMARKS_SQUARED_PER_NODE = 2
"""Each landmark shortens paths and adds to every table. Small networks get fewer, large more."""

CENTRE_SWEEPS = 4
"""The searches for a central node. As the first root, it keeps trees low and paths short."""

PRUNED_FROM = 16
"""A cluster with this many times the nodes that it needs is cut down to those, to save table."""

LISTED_LINKS_PER_NODE = 32
"""With more, the listed tree is one of short cycles. Its lists are shorter, and its plans worse."""

SPAN_IN_HEIGHTS = 8
"""The most that a span is under `shortest`, so that one dear link does not coarsen all costs."""

HINTS, HINTS_UNDER_SHORTEST, HINTS_IN_LISTED_TREE = 3, 32, 1
"""The most in a tree link's label. Hints shorten repairs, and lengthen headers and tables."""

CYCLE_HINT_SHARE = 0.5
"""The hints that close the shortest cycles, which shorten the repairs of packets going down."""

LAST_HINT_RATIO, LAST_HINT_SAVING, LAST_HINT_SUBTREE = 1.5, 1 / 64, 64
"""To save header, a label's last hint stays only if the mean crossing link is dearer by this ratio
and by this share of the span, and at most so many nodes lie below the link."""

CERTIFIED_UNIT = 4
"""A syndrome's words for each failure. Fewer make each level shorter, but need more levels."""

BASE_STEPS, STEPS_PER_ELEMENT = 20_000_000, 3_000
"""The search that certifies a hierarchy stops after these, which bounds the time of a build."""

MOST_SHARED_WHOLE = 6
"""Every gate stores an escape tree of so many fragments whole, which is smaller than referrals."""

SPARE_ESCAPE_LINKS, KEEPER_COPIES = 2, 2
"""For each fragment and first keeper of a larger one. They deliver packets past two failures."""

MOST_LABELS, USUAL_HEADER_LIMIT = 48, 60_000
"""Past f, a packet gathers so many labels, which often decode, if it is sure to fit these bytes."""

EVEN_PERCENTILES, EVEN_SPREAD, EVEN_SPREAD_WITH_HUB = (0.1, 0.9), 2, 10
"""Costs are even if those at the two percentiles are within this ratio. It is looser with a hub,
because going round one saves trying its many links."""

MOST_HOPS_ROUND = 4.5
"""The rules for even costs need the way round the busiest node to be this short on average."""

HUB_LINKS = 16
"""A node with more links is a hub. One with fewer gains nothing from balanced tables."""

BALANCED_TABLE_RATIO = 24
"""Balancing shrinks a table about so many times. Those that are that much smaller than the largest
are left alone, which spares their packets a fetch."""

MOST_DIRECTED_HUBS = 4
"""With more hubs, the build saves the time of trying directions, as each hub lengthens them."""

LIGHT_FOR_A_HOLDER, ABOUT_AS_NEAR = 8, 1.5
"""A hub's nearest children hold its labels, one for so many, which shortens a fetch. If the rest
are within this ratio of their distance, all share the labels."""

THREAD_FROM_NODES, MOST_THREADS = 2_000, 8
"""Trees this large are laid out in threads. For smaller ones, Python's lock leaves no gain."""
