import pytest

import ftroute

# News takes 101 ms a hop, and routes are in use 50 ms after it. So after the failure, a and b
# converge at 1.05 s, c and e at 1.151 s, and d at 1.252 s. From 1.05 s a sends b's packets to e,
# which sends them back until 1.151 s.
RING = """\
version = 1
topology = "ring.csv"
duration = "3s"
timing = { delay = "1ms", flooding = "100ms", spf = "50ms", detection = "200ms" }
flow = [{ name = "ping", source = "a", target = "b", interval = "10ms" }]
event = [{ at = "1s", fail = ["a", "b"] }, { at = "2s", repair = ["a", "b"] }]
"""


@pytest.fixture
def ring(tmp_path):
    """A scenario with a micro-loop on a ring of five, after some (old, new) replacements."""
    (tmp_path / "ring.csv").write_text("source,target\na,b\nb,c\nc,d\nd,<b>e</b>\n<b>e</b>,a\n")

    def ring(*changes):
        text = RING
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "ring.toml").write_text(text)
        return ftroute.load_scenario(tmp_path / "ring.toml")

    return ring
