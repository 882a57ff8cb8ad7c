"""Threads are killed and time out as under Ryu."""

import pytest

hub = pytest.importorskip("os_ken.lib.hub")

from ftroute_controller._ryu.threads import mend_hub  # noqa: E402

LONG = 30


@pytest.fixture(autouse=True)
def _mended(monkeypatch):
    for name in ("Event", "Timeout", "sleep", "kill"):
        monkeypatch.setattr(hub, name, getattr(hub, name))
    mend_hub()


@pytest.mark.parametrize(
    "wait",
    [lambda: hub.sleep(LONG), lambda: hub.Event().wait(LONG), lambda: hub.kill(hub.getcurrent())],
    ids=["sleep", "event", "its own kill"],
)
def test_a_killed_thread_ends_where_it_waits(wait, caplog):
    went_on = []
    thread = hub.spawn(lambda: went_on.append(wait()))
    hub.kill(thread)
    thread.wait()
    assert (went_on, caplog.text) == ([], "")


def test_a_timeout_ends_a_wait_unless_it_is_cancelled():
    hub.Timeout(0).cancel()
    timeout = hub.Timeout(0.01)
    with pytest.raises(hub.Timeout) as caught:
        hub.Event().wait(LONG)
    assert caught.value is timeout
    with pytest.raises(KeyError), hub.Timeout(0, KeyError()):
        pass
    with hub.Timeout(0.01, False):
        hub.sleep(LONG)
        pytest.fail("the block went on")


def test_an_event_wakes_its_waiter_or_times_out():
    event = hub.Event()
    assert not event.wait(0.01)
    hub.spawn_after(0.01, event.set)
    assert event.wait()
