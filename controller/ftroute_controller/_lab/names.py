"""What the words at the prompt stand for: Mininet's names first, and then the nodes' own."""

from ftroute import ParameterError
from ftroute_controller._lab.lab import Lab
from ftroute_controller._mininet.links import number_of
from ftroute_controller._plan.wiring import Cable


class Names:
    """A node's own name, its switch's and its host's can each stand for the switch or the host."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._switch_nodes = {str(node): number for number, node in lab.wiring.nodes.items()}
        hosts = lab.blueprint.hosts
        self._host_nodes = {str(host.node): number for number, host in hosts.items()}
        self._host_names = {host.name: number for number, host in hosts.items()}

    def is_node(self, word: str) -> bool:
        """Whether it is a node's own name, and not also one of Mininet's."""
        is_own = word in self._switch_nodes or word in self._host_nodes
        return is_own and word not in self._lab.net

    def in_mininet(self, word: str) -> str:
        """Mininet's name for a node; its switch's, if it is both a switch and a host."""
        if not self.is_node(word):
            return word
        if word in self._switch_nodes:
            return self._lab.blueprint.switch_names[self._switch_nodes[word]]
        return self._lab.blueprint.hosts[self._host_nodes[word]].name

    def switch(self, word: str) -> int:
        """The switch of this name, or that of the host."""
        name = self.in_mininet(word)
        if name in self._host_names:
            return self._lab.blueprint.switch_of(self._host_names[name])
        for switch in self._lab.net.switches:
            if switch.name == name:
                return number_of(switch)
        raise ParameterError(f"nothing is called {word!r}; `names` lists the nodes")

    def host(self, word: str) -> int:
        """The host of this name, or the first on the switch."""
        if (name := self.in_mininet(word)) in self._host_names:
            return self._host_names[name]
        switch = self.switch(word)
        for number, host in self._lab.blueprint.hosts.items():
            if host.end.switch == switch:
                return number
        raise ParameterError(f"{word} has no host")

    def cables(self, first: str, second: str, key: str | None = None) -> list[Cable]:
        """The links between two switches, or the one of them that has this key."""
        ends, links = {self.switch(first), self.switch(second)}, self._lab.wiring.links
        cables = [x for x in self._lab.cables_of(min(ends)) if {end.switch for end in x} == ends]
        if not cables:
            raise ParameterError(f"no link between switches joins {first} and {second}")
        keys = {str(links[cable][2]): cable for cable in cables if cable in links}
        if key is not None and key not in keys:
            raise ParameterError(
                f"the links from {first} to {second} have the keys {', '.join(keys)}"
            )
        return cables if key is None else [keys[key]]
