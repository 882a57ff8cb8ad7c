"""Fuzz every reader of bytes: labels, headers, addresses, directories, tables and saved networks.

Any bytes must give an answer or an FtrouteError, and a packet must end. Mutations follow the
formats' nesting and mend their checksums, so that they reach the code behind them. Versions 1
and 2 are fuzzed from the tests' stored files.

    python fuzz/binary_formats.py --runs 100000 --seed 1
    fuzz/sanitized.sh --runs 100000 --seed 1        # the same under AddressSanitizer and UBSan
"""

import argparse
import importlib.util
import json
import random
import sys
import tempfile
import zlib
from collections import Counter
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import networkx as nx

import ftroute

EXTREMES = [0, 1, 2, 127, 128, 2**16, 2**22, 2**24 - 1, 2**24, 2**31, 2**32, 2**62]
SAVED = Path(__file__).parents[1] / "tests" / "network" / "saved"
MOST_HOPS = 100_000
JSON_PIECES = [b"null", b"-1", b"1e999", b"[]", b"{}", b'"x"', b"true", b"[[[[", b"9" * 30, b"0.5"]


def use_kernel(path):
    """Load another build of the kernel in place of the installed one."""
    spec = importlib.util.spec_from_file_location("ftroute._kernel", path)
    ftroute._kernel = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(ftroute._kernel)


class Fuzzer:
    def __init__(self, seed, folder):
        from ftroute import _kernel

        self.kernel, self.rng, self.path = _kernel, random.Random(seed), Path(folder) / "fuzz.ftr"
        rng = self.rng
        self.graph = graph = nx.MultiGraph(nx.barabasi_albert_graph(90, 3, seed=seed))
        graph.add_edges_from((0, v) for v in range(10, 90))
        graph.add_edges_from([(0, 1), (0, 1), (2, 2)])
        for *_, data in graph.edges(data=True):
            data["weight"] = rng.choice([0, 1, 1, 2.5, 40])
        self.labels = ftroute.build_labels(graph, 3, threshold=3)
        self.far = ftroute.build_distance_labels(graph, 3, landmarks=1)
        self.any_number = ftroute.build_labels(graph, "all")
        options = {"landmarks": 0, "threshold": 3}
        self.networks = [
            ftroute.build_network(graph, 3, "cover", **options),
            ftroute.build_network(graph, 1, "balanced", protect="nodes", **options),
            ftroute.build_network(
                nx.wheel_graph(90), 1, "balanced", syndromes="always", landmarks=1
            ),
            *(ftroute.load_network(SAVED / f"v{x}-balanced.ftr") for x in (3, 2, 1)),
        ]
        self.switches = [{v: ftroute.Switch(x.table(v)) for v in x.nodes} for x in self.networks]
        self.old_packets = json.loads((SAVED / "v1-headers.json").read_text())["v1-balanced.ftr"]
        ftroute.build_network(graph.subgraph(range(5)), 1, landmarks=0).save(self.path)
        self.file = self.path.read_bytes()

    def bytes(self, data):
        rng, data = self.rng, bytearray(data)
        for _ in range(rng.choice([1, 1, 1, 2, 5])):
            at = rng.randrange(len(data) + 1)
            kind = rng.random()
            if kind < 0.6 and at < len(data):
                data[at] ^= 1 << rng.randrange(8)
            elif kind < 0.9:
                filler = rng.choice([rng.randbytes(4), b"\xff" * 9, b"\0" * 9])
                length = rng.randint(0, len(filler))
                data[at : at + rng.choice([length, length, 0, 2])] = filler[:length]
            else:
                del data[at:]
        return bytes(data)

    def record(self, data, inner=None):
        """Change one number or string of a record."""
        rng = self.rng
        numbers, strings = self.kernel.unpack_record(data, 0, "")
        if strings and rng.random() < 0.6:
            at = rng.randrange(len(strings))
            strings[at] = (inner or self.bytes)(strings[at])
        elif numbers and rng.random() < 0.9:
            at = rng.randrange(len(numbers))
            near = [numbers[at] + 1, max(0, numbers[at] - 1), rng.randrange(200)]
            numbers[at] = rng.choice(rng.choice([near, EXTREMES]))
        else:
            part = rng.choice([numbers, strings])
            part[:] = rng.choice([part[:-1], part[1:], part + part[-1:]])
        return self.kernel.pack_record(numbers, strings)

    def frames(self, data, inner):
        frames = self.kernel.read_frames(data, "")
        if not frames or self.rng.random() < 0.05:
            return self.bytes(data)
        out = b""
        for key, frame in frames.items():
            frame = inner(frame) if self.rng.random() < 0.5 else frame
            out += self.kernel.pack_record([key, len(frame)], [])[1:-1] + frame
        return out

    def envelope(self, data):
        def part_of_table(part):
            if data[1] == 1:
                return self.envelope(part) if part[:2] == b"A\1" else self.frames(part, self.record)
            # Its places come first, and its frames end it.
            return self.frames(part, self.bytes) if data[:-4].endswith(part) else self.bytes(part)

        def labels(part):
            return self.frames(part, self.bytes)

        inner = {b"T": part_of_table, b"R": labels, b"E": labels, b"F": self.record}.get(data[:1])
        body = data[:6] + self.record(data[6:-4], inner)
        return body + zlib.crc32(body).to_bytes(4)

    def question(self, graph):
        s, t = self.rng.sample(list(graph), 2)
        around = list(graph.edges(self.rng.choice([s, t]), keys=True))
        return s, t, self.rng.sample(around, min(3, len(around)))

    def query(self, labels, ask, mutate):
        s, t, failed = self.question(self.graph)
        parts = [labels.node(s), labels.node(t), *(labels.link(*x) for x in failed)]
        at = self.rng.randrange(len(parts))
        parts[at] = mutate(parts[at])
        ask(parts[0], parts[1], parts[2:])

    def label(self):
        self.query(self.rng.choice([self.labels, self.any_number]), ftroute.connected, self.bytes)

    def distance_label(self):
        self.query(self.far, ftroute.distance, self.envelope)

    def packet(self, damaged):
        """Route one packet with one kind of its inputs damaged."""
        rng, which = self.rng, self.rng.randrange(len(self.networks))
        network, switches = self.networks[which], dict(self.switches[which])
        source, target, links = self.question(network.graph)
        hub = max(network.nodes, key=network.graph.degree)
        dead = rng.choice([[], [hub], [hub, rng.choice(network.nodes)]])
        loss, down, tables = rng.choice([0, 0.1, 0.3]), {}, set()

        def switch(node):
            if damaged == "table" and node not in tables and rng.random() < 0.4:
                switches[node] = ftroute.Switch(self.envelope(network.table(node)))
                switches[node].routes()
            tables.add(node)
            return switches[node]

        address, forbidden = network.address(target), None
        if damaged == "routing_label" or rng.random() < 0.3:
            forbidden = [network.link_label(*x) for x in links]
            forbidden += [network.node_label(rng.choice(network.nodes))] * rng.randrange(2)
            forbidden += network.set_labels(source, links, [hub]) * rng.randrange(2)
        if damaged == "directory":
            stored = self.envelope(network.directory(source, [target, *network.nodes[:20]]))
            address, forbidden = (ftroute.Directory(stored) or [address])[0], None
        elif damaged == "address":
            address = self.envelope(address)
        elif damaged == "routing_label":
            forbidden[-1] = self.envelope(forbidden[-1])
        at, in_port, header = source, None, switch(source).originate(address, forbidden)
        if damaged == "header" and network is self.networks[-1] and rng.random() < 0.7:
            old = rng.choice(self.old_packets)
            at, header = old["at"], self.old_header(bytes.fromhex(old["header"]))
        for hop in range(MOST_HOPS):
            if damaged == "header" and hop < 12 and header[0] != 1 and rng.random() < 0.3:
                header = self.header(header)
            ports = network.ports(at)
            if at not in down:
                down[at] = {p for p, x in ports.items() if x[0] in dead or rng.random() < loss}
            decision = switch(at).forward(
                header, in_port, down[at], forbidden if at == source else None
            )
            if decision.port not in ports:
                assert decision.port is None or damaged == "table"
                return
            (at, in_port, _), header = ports[decision.port], decision.header
            in_port = in_port if damaged != "table" else None
        raise AssertionError(f"a packet loops with a damaged {damaged}: {header.hex()}")

    def header(self, header):
        if self.rng.random() < 0.3:
            return self.bytes(header)
        return self.kernel.write_header(self.field(self.kernel.read_header(header)))

    def field(self, value):
        """Change one thing among a header's nested fields."""
        rng = self.rng
        if isinstance(value, bool):
            return not value
        if isinstance(value, int):
            return rng.choice(
                [value + 1, max(0, value - 1), rng.randrange(90), rng.choice(EXTREMES)]
            )
        if isinstance(value, bytes):
            return self.bytes(value)
        if is_dataclass(value):
            name = rng.choice(fields(value)).name
            if name == "outcome":
                return replace(value, outcome=rng.choice(self.kernel.OUTCOMES))
            return replace(value, **{name: self.field(getattr(value, name))})
        if not value:
            return value
        at = rng.randrange(len(value))
        return (*value[:at], self.field(value[at]), *value[at + 1 :])

    def old_header(self, header):
        if self.rng.random() < 0.3:
            return self.bytes(header) or header
        body = self.record(header[20:])
        return header[:2] + (20 + len(body)).to_bytes(2) + header[4:20] + body

    def saved(self):
        from ftroute._network import storage

        def inner(string):
            if string[:2] in (b"T\3", b"R\3"):
                return self.envelope(string)
            return self.bytes(string)

        numbers, (manifest, *rest) = self.kernel.unpack_record(self.file[50:], 0, "")
        if self.rng.random() < 0.5:
            body = self.record(self.file[50:], inner)
        else:
            words = manifest.split(b" ")
            at = self.rng.randrange(len(words))
            words[at] = words[at].replace(words[at].strip(b"[]{},"), self.rng.choice(JSON_PIECES))
            body = self.kernel.pack_record(numbers, [b" ".join(words), *rest])
        self.path.write_bytes(storage.seal(body))
        network = ftroute.load_network(self.path)
        link = self.rng.choice(list(network.graph.edges(keys=True)))
        trace = network.route(*link[:2], [link], known=self.rng.random() < 0.3)
        assert len(trace.hops) == len(trace.path)


def fuzz(runs, seed):
    """How often each target gave an answer, and how often a refusal."""
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        fuzzer = Fuzzer(seed, folder)
        targets = {name: getattr(fuzzer, name) for name in ("label", "distance_label", "saved")}
        for name in ("header", "address", "directory", "table", "routing_label"):
            targets[name] = lambda name=name: fuzzer.packet(name)
        for name, target in targets.items():
            for _ in range(runs * (10 if name == "label" else 1)):
                try:
                    target()
                    counts[name, "answered"] += 1
                except ftroute.FtrouteError:
                    counts[name, "refused"] += 1
    return counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=2000, help="for each target")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kernel", help="a build of the kernel to use")
    arguments = parser.parse_args()
    if arguments.kernel:
        use_kernel(arguments.kernel)
    for (name, result), count in sorted(fuzz(arguments.runs, arguments.seed).items()):
        print(name, result, count)
