"""What a stream of datagrams counts, with no lab."""

from ftroute_controller._lab.streams import DATAGRAM_BYTES, INTERVAL_NS, DatagramCounter


def test_loss_counts_when_sent_and_reordering_when_it_arrives():
    counter = DatagramCounter()
    assert [counter.send(x * INTERVAL_NS) for x in (0, 0, 0, 1, 1, 1)] == [0, 1, 2, 3, 4, 5]
    for serial, interval in ((0, 0), (4, 1), (2, 2), (3, 2), (3, 2), (5, 2)):
        assert counter.awaits_last
        counter.arrive(serial, interval * INTERVAL_NS)
    counts = counter.counts()
    assert not counter.awaits_last
    assert (counts.sent, counts.lost, +counts.reordered) == ({0: 3, 1: 3}, {0: 1}, {2: 2})
    assert counts.received_bytes == {x: n * DATAGRAM_BYTES for x, n in enumerate((1, 1, 3))}
