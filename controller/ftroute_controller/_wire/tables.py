"""The flow tables, cookies and registers that the controller and the agents share in a bridge.

_control/pipeline.py says what each table does.
"""

ARRIVAL, HOPS, TREES, CHECKS, HANDOVER, COUNTERS, ACTIONS = range(200, 207)

COOKIE = int.from_bytes(b"ftroute\0")
"""The cookies of ftroute's flows differ from this only in their last byte."""

BASE_COOKIE, PORTS_COOKIE, COUNTER_COOKIE, CACHE_COOKIE = range(COOKIE + 1, COOKIE + 5)

# Open vSwitch's registers. Other applications tend to start from 0.
SERIAL_REGISTER, RESULT_REGISTER, TTL_REGISTER = "reg13", "reg14", "reg15"

BY_TREE = 1 << 17
"""In `RESULT_REGISTER`, beside a port: a tree's group has chosen this port."""

COUNTER_NAMES = {1: "forwarded", 2: "delivered"}
"""What each flow of `COUNTERS` counts, by the value that it matches in `RESULT_REGISTER`."""
