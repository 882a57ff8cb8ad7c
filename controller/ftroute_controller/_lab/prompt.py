"""Mininet's prompt on a running lab, with commands of ftroute's own."""

import re
import shlex
import sys
import termios
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mininet.cli import CLI
from mininet.log import lg

from ftroute import FtrouteError, ParameterError
from ftroute._internal.commands import plain
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.names import Names
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._plan.wiring import Cable


def open_prompt(lab: Lab) -> None:
    """Take commands until `exit`, from a terminal or from a script on standard input."""
    for handler in lg.handlers:
        handler.setStream(sys.stdout)
    # Mininet changes the terminal's modes for each command, and does not change them back.
    modes = termios.tcgetattr(sys.stdin) if sys.stdin.isatty() else None
    try:
        _Prompt(lab)
    finally:
        if modes:
            termios.tcsetattr(sys.stdin, termios.TCSADRAIN, modes)


class _UsageError(Exception):
    """The words do not fit the command."""


class _Prompt(CLI):  # type: ignore[misc]
    def __init__(self, lab: Lab) -> None:
        self._lab, self._names = lab, Names(lab)
        super().__init__(lab.net, stdin=sys.stdin)

    def onecmd(self, line: str) -> Any:
        try:
            return super().onecmd(line)
        except _UsageError:
            command = getattr(self, f"do_{self.parseline(line)[0]}")
            print("usage:", command.__doc__.split("Usage: ")[1])
        except (FtrouteError, OSError) as error:
            print(plain(error))
        finally:
            sys.stdout.flush()
        return None

    def waitForNode(self, node: Any) -> None:
        if self.isatty():
            super().waitForNode(node)
        else:
            # Mininet would feed a script's next lines to the running command as keystrokes.
            print(node.waitOutput().replace("\r\n", "\n"), end="")

    def default(self, line: str) -> None:
        """A command for a host may start with a node's name, and then also end with one."""
        words = []
        with suppress(_UsageError):
            words = _words(line)
        if len(words) > 1 and self._names.is_node(words[0]):
            last = words[-1]
            # What follows an option is its value, though a node may be called 3.
            if len(words) > 2 and self._names.is_node(last) and not words[-2].startswith("-"):
                line = re.sub(_spelling(last) + r"\s*$", f" {self._host_name(last)}", line)
            line = re.sub(r"^\s*" + _spelling(words[0]), self._host_name(words[0]), line)
        super().default(line)

    def _host_name(self, word: str) -> str:
        return self._lab.blueprint.hosts[self._names.host(word)].name

    def do_sh(self, line: str) -> None:
        """Run a shell command. One that names a switch or its interface runs beside that switch.
        Usage: sh ovs-ofctl dump-flows s1"""
        owners = {
            name: switch
            for switch in self.mn.switches
            for name in (switch.name, *switch.intfNames())
        }
        named = [owners[x] for x in re.findall(r"[\w.-]+", line) if x in owners and x != "lo"]
        is_for_all = not named and re.match(r"\s*ovs-(vsctl|appctl|dpctl)\b", line)
        if not re.search(r"\s(-O|--protocols)", line):
            # It would speak OpenFlow 1.0, in which it cannot read a flow that adds a header.
            line = re.sub(r"^\s*ovs-ofctl\b", "ovs-ofctl -O OpenFlow13", line)
        sys.stdout.flush()
        for switch in self.mn.switches if is_for_all else named[:1]:
            # Without -d it stays in the terminal's group, where Ctrl-C reaches it.
            entry = ["mnexec", "-a", str(switch.pid)]
            switch.popen(["sh", "-c", line], stdout=None, stderr=None, mncmd=entry).wait()
        if not (named or is_for_all):
            super().do_sh(line)

    def do_names(self, _line: str) -> None:
        """List each node's switch, host and name."""
        blueprint = self._lab.blueprint
        for number, node in blueprint.wiring.nodes.items():
            rows = [(x.name, x.node) for x in blueprint.hosts.values() if x.end.switch == number]
            if all(name != node for _, name in rows):
                rows.insert(0, ("", node))
            for host, name in rows:
                print(f"{blueprint.switch_names[number]}\t{host}\t{plain(name)}")

    def do_path(self, line: str) -> None:
        """Ping once and show the switches that the request crossed.
        Usage: path h1 h2"""
        source, target = map(self._names.host, words := _words(line, 2, 2))
        with Pinger(self._lab) as pinger:
            path = pinger.path(ping := pinger.ping_pairs([(source, target)])[source, target])
        names = [self._lab.switch(number).name for number in path]
        if all(map(self._names.is_node, words)):
            nodes = self._lab.wiring.nodes
            names = [
                shlex.quote(plain(nodes.get(x, name))) for x, name in zip(path, names, strict=True)
            ]
        print(f"{ping.outcome}:", *names)

    def do_link(self, line: str) -> None:
        """Take down, or bring up, the links between two nodes, or the one that has this key.
        Usage: link s1 s2 [KEY] up|down"""
        *link, state = _words(line, 3, 4)
        if state not in ("up", "down"):
            raise _UsageError
        ends = [self._names.in_mininet(word) for word in link[:2]]
        if any(host.name in ends for host in self.mn.hosts):
            self.mn.configLinkStatus(*ends, state)
        else:
            (self._lab.repair if state == "up" else self._lab.cut)(self._names.cables(*link))

    def do_fail(self, line: str) -> None:
        """Take the carrier from a whole switch, from the links between two, or from one of those.
        Usage: fail s1 [s2 [KEY]]"""
        self._change(line, self._lab.fail_switch, self._lab.cut)

    def do_silence(self, line: str) -> None:
        """As `fail`, but frames vanish while the carrier stays up. Only BFD can notice.
        Usage: silence s1 [s2 [KEY]]"""
        self._change(line, lambda x: self._lab.fail_switch(x, silent=True), self._lab.silence)

    def do_repair(self, line: str) -> None:
        """Undo `fail`, `silence` and `link down`.
        Usage: repair s1 [s2 [KEY]]"""
        self._change(line, self._lab.repair_switch, self._lab.repair)

    def _change(
        self, line: str, switch: Callable[[int], None], links: Callable[[list[Cable]], None]
    ) -> None:
        words = _words(line, 1, 3)
        if len(words) == 1:
            switch(self._names.switch(words[0]))
        else:
            links(self._names.cables(*words))

    def do_switch(self, line: str) -> None:
        """Stop a switch, so that it forgets all it has, or start it again.
        Usage: switch s1 start|stop"""
        word, action = _words(line, 2, 2)
        number = self._names.switch(word)
        super().do_switch(f"{self._lab.switch(number)} {action}")
        self._lab.rewire(self._lab.cables_of(number))

    def do_forbid(self, line: str) -> None:
        """Keep two hosts' packets, both ways, off switches and links. It replaces their last set.
        Usage: forbid h1 h2 [node s3]... [link s4 s5 [KEY]]..."""
        source, target, *rest = _words(line, 4)
        cables: list[Cable] = []
        switches: list[int] = []
        while rest:
            # A name that follows its keyword at once is a name, even if it is spelt like one.
            least = 3 if rest[0] == "link" else 2
            later = (i for i in range(least, len(rest)) if rest[i] in ("link", "node"))
            end = next(later, len(rest))
            (kind, *words), rest = rest[:end], rest[end:]
            if kind == "node" and words:
                switches += map(self._names.switch, words)
            elif kind == "link" and len(words) in (2, 3):
                cables += self._names.cables(*words)
            else:
                raise _UsageError
        self._forbid(source, target, cables, switches)

    def do_allow(self, line: str) -> None:
        """Undo `forbid`.
        Usage: allow h1 h2"""
        source, target = _words(line, 2, 2)
        self._forbid(source, target, [], [])

    def _forbid(self, source: str, target: str, cables: list[Cable], switches: list[int]) -> None:
        pair = self._names.host(source), self._names.host(target)
        if pair[0] == pair[1]:
            raise ParameterError("the source and the target are the same host")
        self._lab.forbid(pair, cables, switches)
        self._lab.forbid((pair[1], pair[0]), cables, switches)

    def do_iperf(self, line: str) -> None:
        """Measure TCP between two hosts; by default the first and the last, for five seconds.
        Usage: iperf [h1 h2 [SECONDS]]"""
        self._iperf(_words(line, 0, 3))

    def do_iperfudp(self, line: str) -> None:
        """The same with UDP, sent at a rate such as 10M.
        Usage: iperfudp [RATE h1 h2 [SECONDS]]"""
        rate, *words = _words(line, 0, 4) or ["10M"]
        self._iperf(words, l4Type="UDP", udpBw=rate)

    def _iperf(self, words: list[str], **options: str) -> None:
        seconds = words[2] if len(words) == 3 else "5"
        if len(words) == 1 or not (seconds.isdecimal() and int(seconds)):
            raise _UsageError
        hosts = [self._lab.host(self._names.host(word)) for word in words[:2]]
        self.mn.iperf(hosts, seconds=int(seconds), **options)

    def do_counters(self, _line: str) -> None:
        """Show what each agent has done with its frames, or has had its bridge do."""
        for switch in self.mn.switches:
            status = switch.status()
            counters = sorted(status.counters.items()) if status else [("agent", "none")]
            print(switch.name, *(f"{name}={count}" for name, count in counters))


def _words(line: str, least: int = 0, most: int = sys.maxsize) -> list[str]:
    """A name with a space in it goes in quotes."""
    try:
        words = shlex.split(line)
    except ValueError:
        raise _UsageError from None
    if not least <= len(words) <= most:
        raise _UsageError
    return words


def _spelling(word: str) -> str:
    """A pattern for a word, in quotes or not."""
    return f"""["']?{re.escape(word)}["']?"""
