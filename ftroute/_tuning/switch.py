"""The switch's constants. docs/internals/switch.md has the rules that use them."""

TARGET_DEPTH_WEIGHT = 0.3
"""How much the target's depth counts against a tree. A root near the target shortens repairs."""

LABELS_BEFORE_PROTECTING_NODES = 3
"""With more labels, a packet protects nodes even within f. It then tries few of a hub's links."""

MOST_PRESUMED = 4
"""The nodes that a header presumes dead at once. With one, two dead routers lose more packets."""

MOST_LINKS_CARRIED = 12
"""The escape links that a header keeps for each presumed node, for use after a further failure."""

ABOUT_A_LINK = 1 / 6
"""Under even costs, how much dearer a way round the suspect may look, as a share of the tree's
span. A record's estimate is often a link or two too high."""

MOST_BYTES_FOR_ONE_NODE = 360
"""The bytes of labels at which a packet stops trying a dead hub's links. It keeps headers short."""

SET_LABEL_BYTES = 96
SPARE_FRAGMENTS = 16
"""A masked header's room for its set's labels, and the fragments that it opens besides its plan's.
Both let a switch repair the packet, where it would otherwise go back to its source."""
