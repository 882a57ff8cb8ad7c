"""Real traffic between Mininet hosts, bounded in count and time."""

import hashlib
import re
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from random import Random

from ftroute_controller import _linux as linux
from ftroute_controller._wire import sockets


def ping(source, target, *options):
    """The output of the real ping program. `target` is a host or an address."""
    address = target if isinstance(target, str) else target.IP()
    return source.pexec(["ping", "-n", "-c", "1", "-W", "10", *options, address])[0]


def pings(source, target, *options):
    return " 0% packet loss" in ping(source, target, *options)


def answers_every_ping(source, target, count):
    """Whether so many pings in a row all get their answer, however late."""
    # With a deadline, ping goes on until it has `count` answers. Without one, it waits for the
    # last answer only twice as long as the others took.
    output = ping(source, target, "-c", str(count), "-i", "0.02", "-w", "60")
    answered = set(map(int, re.findall(r"icmp_seq=(\d+) ttl", output)))
    return answered >= set(range(1, count + 1))


def traceroute(host, address, *options):
    output = host.pexec(["traceroute", "-n", "-q1", "-w20", *options, address])[0]
    return re.findall(r"^ *\d+ +(\S+)", output, re.MULTILINE)


def copies(source, target, size=2**19, address=None):
    """Whether TCP carries so many bytes, unchanged."""
    data, address = Random(0).randbytes(size), address or target.IP()
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with linux.network_of(target.pid):
        server = socket.create_server((address, 0), family=family)
    with linux.network_of(source.pid):
        client = socket.create_connection(server.getsockname()[:2], timeout=30)
    with server, client, server.accept()[0] as far, ThreadPoolExecutor(1) as pool:
        far.settimeout(30)
        digest = pool.submit(hashlib.file_digest, far.makefile("rb"), "sha256")
        client.sendall(data)
        client.shutdown(socket.SHUT_WR)
        return digest.result().digest() == hashlib.sha256(data).digest()


@contextmanager
def stream(source, target, rate, size=64):
    """Numbered UDP packets while the block runs. Afterwards the list has those that never came."""
    with linux.network_of(target.pid):
        server = socket.socket(type=socket.SOCK_DGRAM)
    server.bind((target.IP(), 0))
    sockets.set_queue(server, 2**28)
    with linux.network_of(source.pid):
        client = socket.socket(type=socket.SOCK_DGRAM)
    stop, missing = threading.Event(), Missing()

    def send():
        began = time.monotonic()
        while not stop.wait(0.001) and (elapsed := time.monotonic() - began) < 120:
            for _ in range(min(int(rate * elapsed) - missing.sent, 50)):
                client.sendto(missing.sent.to_bytes(4).ljust(size), server.getsockname())
                missing.sent += 1

    with server, client, ThreadPoolExecutor(1) as pool:
        sending = pool.submit(send)
        try:
            yield missing
        finally:
            stop.set()
        sending.result()
        server.settimeout(2)
        awaited = set(range(missing.sent))
        with suppress(TimeoutError):
            while awaited:
                awaited.discard(int.from_bytes(server.recv(4)))
        missing += sorted(awaited)


class Missing(list):
    sent = 0
