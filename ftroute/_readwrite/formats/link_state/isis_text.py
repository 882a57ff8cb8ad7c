"""IS-IS's database as Cisco's IOS, XE, XR and NX-OS, FRRouting, Junos and Arista print it.

They differ in little but how a neighbour's line is worded. Indentation is not relied on.
"""

import re

from ftroute._notation.rates import read_rate
from ftroute._readwrite.formats.link_state.database import Adjacency, Database, Scope, whole
from ftroute._readwrite.formats.link_state.isis_packets import (
    DIGEST,
    LSP_ID,
    NARROW,
    SYSTEM_ID,
    WIDE,
    Lsp,
    add_packets,
)
from ftroute._readwrite.text.decoding import Text
from ftroute._wording import counted

MARK = re.compile(
    r"^[ \t]*+(?:IS-IS (?:\S++ \()?[Ll]evel[- ][12]\)? (?i:link[- ]state database|LSP )"
    r"|LSP ?ID[ \t]++(?:LSP Seq|Seq Num|Sequence|PduLen)|\S{1,255}-[0-9a-f]{2} Sequence: 0x)",
    re.MULTILINE,
)
COMMAND = "`show isis database detail` (on Junos, `show isis database extensive`)"

_LEVEL = re.compile(r"IS-IS (?:(\S++) \()?level[- ]([12])\)? (?:link[- ]state|LSP)", re.IGNORECASE)
_PROCESS = re.compile(
    r"(?:Tag|Area) (?![Aa]ddress(?:es)?:)(\S+):$"
    r"|IS-IS (?:Process|Instance): (\S++)(?: LSP database|(?= VRF))(?: VRF: (\S++))?"
)
_INSTANCE = re.compile(r"(?:ISIS instance: ([^\s,]++), Routing )?Instance: ([A-Za-z]\S*+)$")
# What follows an LSP's ID holds its sequence number, unless the line is folded before that.
_HEADING = re.compile(rf"{LSP_ID}(?: ?\*)?(?: \\|((?: \S++)?? 0x[0-9A-Fa-f]++.*+))?")
# Sequence, checksum and the time that it has left.
_FIGURES = re.compile(r"0x([0-9A-Fa-f]{1,8}),? (?:Checksum: )?0x\S++ (?:Lifetime: )?(\(|[0-9]++)")
# Arista's are in decimal. A letter before the ID marks an unreachable router or a namesake.
_ARISTA_HEADING = re.compile(
    rf"(?:[HU]{{1,2}} ){{0,2}}{LSP_ID} ([0-9]{{1,10}}) [0-9]++ ([0-9]++) .*+"
)
# These find the bits in an LSP's heading, and in the line that describes one of its topologies.
_OVERLOAD = re.compile(r" [01]/[01]/1\b|\b(?:DB)?Overload\b|\bOl: 1|\(0x[8C]00\w\b")
_ATTACHED = re.compile(r" 1/[01]/[01]\b|\b(?:Attached|DefaultAtt)\b|\bAtt: 1|\(0x[4C]00\w\b")
_TOPOLOGY = re.compile(
    r"(?:MT Router Info|MT|Topology): ((?i:ipv[46][- ]\w+cast)|[\w-]++)"
    r"|(?:MT TopoId ?: )?TopoId: ?([0-9]++)|(IPv6) \(0x"
)
_HOSTNAME = re.compile(r"Hostname ?: (\S++)")
_HOSTNAME_ROW = re.compile(
    rf"^[ \t]*+(?:[12*][ \t]++){{1,2}}({SYSTEM_ID.pattern})[ \t]++(\S++)[ \t]*+$", re.MULTILINE
)
_COUNT = re.compile(r"([0-9]++) LSPs?|Total Level-[12] LSP count: ([0-9]++).*+")

_TO = r"(?P<to>\S{1,255}\.[0-9A-Fa-f]{2})"
_COST = r"(?P<cost>[0-9]++)"
# An empty name stands for the topology that a line above has named.
_IN = r"(?P<topology>[^()]{0,30})"
_NEIGHBOURS = [
    (style, re.compile(pattern))
    for style, pattern in (
        # IOS, XE and XR
        (WIDE, rf"Metric: ?{_COST} IS[- ]Extended {_TO}(?!\S)"),
        (NARROW, rf"Metric: ?{_COST} IS {_TO}(?!\S)"),
        (WIDE, rf"Metric: ?{_COST} MT \({_IN}\) IS-Extended {_TO}(?!\S)"),
        (WIDE, rf"Metric: ?{_COST} IS \(MT-{_IN}\) {_TO}(?!\S)"),
        # NX-OS
        (WIDE, rf"Extended IS ?: {_TO} Metric ?: {_COST}"),
        (NARROW, rf"IS(?: Neighbou?r)? ?: {_TO} Metric : {_COST}"),
        (WIDE, rf"MtExtend IS ?: {_TO} Metric ?: {_COST}(?P<topology>)"),
        # Arista
        (WIDE, rf"IS Neighbor ?: {_TO} Metric: {_COST}"),
        (NARROW, rf"IS Neighbor \(Narrow[^()]*+\) ?: {_TO} Metric: {_COST}"),
        (WIDE, rf"IS Neighbor \(MT-{_IN}\) ?: {_TO} Metric: {_COST}"),
        # FRRouting, and its earlier releases
        (WIDE, rf"Extended Reachability: {_TO} \(Metric: {_COST}\)"),
        (NARROW, rf"IS Reachability: {_TO} \(Metric: {_COST}\)"),
        (WIDE, rf"MT Reachability: {_TO} \(Metric: {_COST}\) ?{_IN}"),
        (WIDE, rf"Metric ?: {_COST} IS-Extended ?: {_TO}(?!\S)"),
        (NARROW, rf"Metric ?: {_COST} IS ?: {_TO}(?!\S)"),
        # Junos gives a digest first, and with `extensive` the packet's own lists too.
        (DIGEST, rf"(?:(?P<topology>IPV[46] \w++) )?IS neighbor: {_TO} Metric: ?{_COST}"),
        (WIDE, rf"(?:IS extended neighbor|Extended IS neighbor): {_TO}, Metric: default {_COST}"),
        (NARROW, rf"IS neighbor: {_TO}, \w++, Metric: default {_COST}"),
        (WIDE, rf"(?P<topology>.{{1,30}}) IS neighbor: {_TO}, Metric: default {_COST}"),
    )
]
# NX-OS names a list once, and its further neighbours stand alone.
_FURTHER = re.compile(rf"{_TO} Metric ?: {_COST}")
_LIKE_A_NEIGHBOUR = re.compile(r"Metric.*\bIS\b|\bIS\b.*(?:Metric|neighbor:)|^Extended Reach")
_BANDWIDTH = re.compile(
    r"(?:Maximum (?:[Bb]andwidth|link BW)|Physical (?:LINK )?BW) ?: ?"
    r"([0-9.e+]++ ?\w*+(?:/sec)?) ?(\(Bytes)?"
)
_ADDRESS = re.compile(r"(?:Local )?Interface IP Address(?:\(es\))? ?: ([0-9.]{7,15})")
# In FRRouting these words give the router's address, and not a link's.
_ARISTA_ADDRESS = re.compile(r"(?:IPv4 )?Interface Address: ([0-9.]{7,15})$")
_DOWN_BIT = re.compile(r" Down\b|\(D\)$|-(?:Interarea|InAr) ")
_FLEX_ALGO = re.compile(r"Flex(?: Algo|-Algo Definition):")
_LONGEST_LINE = 1000


def read(text: Text, database: Database) -> None:
    """Read every level, and any table of host names."""
    reader = _Reader(database)
    for number, line in text.lines():
        if line := " ".join(line[:_LONGEST_LINE].split()):
            reader.read(line, number)
    add_packets(reader.packets, hostnames_in(text), database)
    if reader.hides_overload and not reader.shows_overload:
        database.draft.notices.append(
            "Junos's `detail` does not show the overload bit or the attached bit, so no router was "
            "taken to be overloaded or unattached; `show isis database extensive` shows them"
        )


def hostnames_in(text: Text) -> dict[str, str]:
    """By system ID, from the table that `show isis hostname` prints."""
    return {system.lower(): name for system, name in _HOSTNAME_ROW.findall(text.content)}


class _Reader:
    def __init__(self, database: Database) -> None:
        self.draft = database.draft
        self.packets: list[Lsp] = []
        self.hides_overload = self.shows_overload = False
        self._scope = Scope("IS-IS")
        self._listing = self._listed = 0
        self._packet: Lsp | None = None
        self._is_folded = False
        self._last: tuple[str, int, Adjacency] | None = None
        """The latest neighbour, with its topology and style."""
        self._topology = "IPv6"
        self._address = _ADDRESS

    def read(self, line: str, number: int) -> None:
        if self._packet and self._is_folded:
            self._read_figures(self._packet, line)
        elif "-" in line and (heading := _HEADING.fullmatch(line)):
            packet = self._open(heading, number)
            self._is_folded, self._address = True, _ADDRESS
            if heading[4]:
                self._read_figures(packet, heading[4])
        elif "-" in line and (heading := _ARISTA_HEADING.fullmatch(line)):
            packet = self._open(heading, number)
            self._address = _ARISTA_ADDRESS
            packet.sequence, packet.is_withdrawn = int(heading[4]), heading[5] == "0"
            self._read_bits(packet, line[heading.end(5) :])
        elif not self._read_outside(line, number) and self._packet:
            self._read_inside(self._packet, line, number)

    def _open(self, heading: re.Match[str], number: int) -> Lsp:
        system, pseudonode, fragment = heading.group(1, 2, 3)
        packet = Lsp(self._scope, system, number, pseudonode=pseudonode, listing=self._listing)
        packet.fragment = int(fragment, 16)
        self.packets.append(packet)
        self._listed += 1
        self._packet, self._last = packet, None
        return packet

    def _read_figures(self, packet: Lsp, line: str) -> None:
        self._is_folded = False
        if figures := _FIGURES.search(line):
            packet.sequence = int(figures[1], 16)
            packet.is_withdrawn = figures[2] in ("(", "0")
        if "Sequence:" in line:
            # Junos has this wording only above an LSP's contents, of which there may be none.
            packet.has_body = self.hides_overload = True
        else:
            self._read_bits(packet, line)

    def _read_bits(self, packet: Lsp, line: str) -> None:
        packet.is_overloaded = bool(_OVERLOAD.search(line))
        packet.is_attached = bool(_ATTACHED.search(line))
        self.shows_overload = True

    def _read_outside(self, line: str, number: int) -> bool:
        """Whether the line is one of those that stand between LSPs."""
        if level := _LEVEL.match(line):
            process = level[1] or self._scope.process
            self._scope = self._scope._replace(area=f"level {level[2]}", process=process)
            self._listing, self._listed = self._listing + 1, 0
        elif process_line := _PROCESS.match(line):
            name, vrf = process_line[1] or process_line[2], process_line[3] or "default"
            self._scope = self._scope._replace(process=name, vrf=vrf)
        elif instance := _INSTANCE.match(line):
            vrf = "default" if instance[2] == "master" else instance[2]
            self._scope = self._scope._replace(process=instance[1] or self._scope.process, vrf=vrf)
        elif count := _COUNT.fullmatch(line):
            if (promised := whole(count[1] or count[2]) or 0) > self._listed:
                self.draft.notices.append(
                    f"{self.draft.where(number)}: counts {counted(promised, 'LSP')}, but the dump "
                    f"has {self._listed:,}; is part of it missing?"
                )
        else:
            return False
        self._packet = None
        return True

    def _read_inside(self, packet: Lsp, line: str, number: int) -> None:
        if _FLEX_ALGO.match(line):
            packet.unmodelled.add("flexible algorithms")
        elif "Metric" in line or "neighbor" in line or "Reach" in line:
            packet.has_body = True
            self._read_neighbour(packet, line, number)
            if "/" in line and _DOWN_BIT.search(line):
                packet.note_down_bit()
        elif hostname := _HOSTNAME.match(line):
            packet.hostname, packet.has_body = hostname[1], True
        elif line.startswith("Checksum:") and "Attributes:" in line:
            self._read_bits(packet, line)
        elif topology := _TOPOLOGY.match(line):
            name = topology[1] or topology[2] or topology[3]
            if line.startswith("TopoId") and "Ol:" not in line:
                # NX-OS heads a topology's neighbours with its number alone.
                self._topology = name
            else:
                attached, overload = bool(_ATTACHED.search(line)), bool(_OVERLOAD.search(line))
                packet.set_bits(name, attached=attached, overload=overload)
        elif self._last and (bandwidth := _BANDWIDTH.match(line)):
            if (rate := read_rate(bandwidth[1])) and rate.amount:
                self._last[2].capacity = rate.amount * (8 if bandwidth[2] else 1)
        elif self._last and (address := self._address.match(line)):
            self._last[2].address = self._last[2].address or address[1]
        elif line.startswith(("Area Address", "Area address", "NLPID")):
            packet.has_body = True

    def _read_neighbour(self, packet: Lsp, line: str, number: int) -> None:
        patterns = _NEIGHBOURS if "IS" in line or "Reachability" in line else []
        for style, pattern in (*patterns, *([(self._last[1], _FURTHER)] if self._last else ())):
            if (found := pattern.match(line)) and (metric := whole(found["cost"])) is not None:
                topology = found.groupdict().get("topology")
                if self._last and pattern is _FURTHER:
                    topology = self._last[0]
                elif topology == "":
                    topology = self._topology
                self._last = topology or "", style, Adjacency(found["to"], metric, number)
                packet.add_neighbour(*self._last)
                return
        if _LIKE_A_NEIGHBOUR.search(line[:200]):
            packet.is_whole, self._last = False, None
