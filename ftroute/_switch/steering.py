"""What a switch does with a packet that it cannot just pass along its tree (Corollary 2).

docs/internals/switch.md has the same as pseudocode. Each new plan follows a label that the header
did not hold, a change to a later tree, or a bypass that the packet has credit for, so none loops.
"""

from collections.abc import Container
from dataclasses import dataclass

from ftroute._kernel import Verdict
from ftroute._switch import forbidding, masking, presuming
from ftroute._switch.cache import EntryCache
from ftroute._switch.header import FRESH_HOPS, Header
from ftroute._switch.plans import ESCAPE, RECOVERY, ending, make_plan, view_of
from ftroute._tables.entry import Entry
from ftroute._tables.set_label import ForbiddenSet


@dataclass(slots=True)
class Steering:
    """One switch's work on one header.

    A move returns the port to leave by. If it returns none, it has changed the header instead.
    """

    cache: EntryCache
    header: Header
    down: Container[int]
    forbidden: ForbiddenSet | None
    """The forbidden set, if this switch is the packet's source."""
    log: list[str]

    def run(self, in_port: int | None) -> int | None:
        """Make moves until the packet has a working port, which is returned, or an outcome."""
        header, table = self.header, self.cache.table
        if header.forbidding and not header.returning and in_port is not None:
            header.forbidding.trail += (int(in_port),)
        while not header.outcome:
            if header.tree not in self.cache.packed:
                header.outcome = "gave-up"
            elif (port := self._move(self.cache.entry(header.tree))) is not None:
                # A damaged header or table may name any port.
                if header.hops_left and 1 <= port <= table.ports:
                    header.hops_left -= 1
                    return port
                header.outcome = "gave-up"
        if header.outcome == "gave-up" and all(x + 1 in self.down for x in range(table.ports)):
            header.outcome = "unreachable"
        return None

    def _move(self, entry: Entry) -> int | None:
        """Make the first move that fits the packet."""
        header = self.header
        if header.returning and header.forbidding:
            return self._go_back()
        if header.fetch:
            label, header.fetch = entry.held(header.fetch), 0
            self._at_dead_link(entry, label)
        elif (waypoint := header.waypoint.number) != entry.number:
            return self._follow_tree(entry, waypoint)
        elif header.steps:
            return self._cross_link(entry)
        elif header.keeper:
            self._replan(entry, visited=entry.number)
        elif header.returning:
            if not self.cache.enter_next_tree(header):
                header.outcome = "gave-up"
        else:
            header.outcome = "delivered"
        return None

    def _go_back(self) -> int | None:
        header, part = self.header, self.header.forbidding
        assert part is not None
        if self.forbidden:
            forbidding.plan_again(self.cache, header, self.forbidden, self.log)
        elif part.trail and (port := part.trail[-1]) and port not in self.down:
            part.trail = part.trail[:-1]
            header.hops_left = FRESH_HOPS
            return port
        else:
            header.outcome = "gave-up"
        return None

    def _follow_tree(self, entry: Entry, waypoint: int) -> int | None:
        header, ports = self.header, entry.toward(waypoint)
        f = self.cache.table.f
        if not ports:
            # The directions name the port to take, and then those to the f holders of its label.
            directions = header.waypoint.directions[entry.hubs_above * (f + 1) :]
            return self._at_hub(entry, directions[: f + 1])
        tree_port = ports[-1]
        if header.lacks_set:
            # The source has checked the tree path, but a shortcut may be forbidden.
            ports = (tree_port,)
        if not entry.labels[tree_port]:
            return self._at_hub(entry, (tree_port, *entry.holders(tree_port, f)))
        for port in ports:
            is_known = entry.labels[port] in header.labels
            if not (is_known or masking.bars(header, entry, port) or port in self.down):
                return port
        if masking.bars(header, entry, tree_port):
            self._at_forbidden_link(entry)
        else:
            self._at_dead_link(entry, entry.labels[tree_port], tree_port)
        return None

    def _at_hub(self, entry: Entry, ports: tuple[int, ...]) -> int | None:
        """`ports` lead to a light child, and then to the holders of its link's label."""
        header, table = self.header, self.cache.table
        lent = None
        if header.forbidding and ports:
            if masking.bars_way_down(header, entry, entry.number, header.waypoint.number):
                self._at_forbidden_link(entry)
                return None
            lent = header.forbidding.lent(entry.number, ports[0])
            holders = () if lent else masking.allowed_holders(table, header, entry, ports[1:])
            ports = (ports[0], *holders)
        for port in ports:
            if port not in self.down:
                if port != ports[0]:
                    header.fetch, header.hops_left = ports[0], FRESH_HOPS
                return port
        self._at_dead_link(entry, lent)
        return None

    def _cross_link(self, entry: Entry) -> int | None:
        header = self.header
        may_skip_steps = not header.presumption and (header.masking or not header.forbidding)
        port = self._skip_steps(entry) if may_skip_steps else None
        if not port:
            step, header.steps = header.steps[0], header.steps[1:]
            port = step.port or entry.port_of(step.label)
            if not port:
                # Past the budget a syndrome can decode to a link that is not there.
                self._at_dead_link(entry, label=None)
                return None
            if masking.bars(header, entry, port, step.label):
                self._at_forbidden_link(entry)
                return None
            if port in self.down:
                self._at_dead_link(entry, entry.labels.get(port, step.label), port)
                return None
        header.hops_left = FRESH_HOPS
        self.log.append(RECOVERY)
        return port

    def _skip_steps(self, entry: Entry) -> int | None:
        """A working link that leads further along the plan than its next step does.

        It is a shortcut to a later waypoint, and so costs less than the way there did before any
        failure. Its far end must not be cut off from that waypoint.
        """
        header, steps = self.header, self.header.steps
        for skipped in range(len(steps), 0, -1):
            stop = (steps[skipped].near if skipped < len(steps) else header.goal).number
            for port in entry.toward(stop)[:-1]:
                label = entry.labels[port]
                if label in header.labels or not entry.leads_down(label, stop, header.labels):
                    continue
                if header.masking and (
                    masking.bars(header, entry, port)
                    or masking.bars_way_down(header, entry, entry.far_end(label), stop)
                ):
                    continue
                if port not in self.down:
                    header.steps = steps[skipped:]
                    return port
        return None

    def _at_forbidden_link(self, entry: Entry) -> None:
        """The way on is forbidden. Plans avoid the set, but the way to a keeper may not."""
        if keeper := self.header.keeper:
            self._replan(entry, visited=keeper.number)
        else:
            forbidding.turn_back(self.cache, self.header, label=None, port=0)

    def _at_dead_link(self, entry: Entry, label: bytes | None, port: int = 0) -> None:
        """The way on is a dead link. `label` is None and `port` 0 if this switch lacks them."""
        header, table = self.header, self.cache.table
        is_known = label in header.labels
        has_room = len(header.labels) < table.label_limit
        new_label = label if has_room and not is_known else None
        if new_label and not (
            header.lacks_set or presuming.has_tried_enough_links(table, header, entry, new_label)
        ):
            self._add_label(entry, new_label, port)
        elif header.keeper and is_known:
            self._replan(entry, visited=header.keeper.number)
        elif header.forbidding:
            forbidding.turn_back(self.cache, header, new_label, port)
        else:
            self._leave_tree(entry, Verdict.UNDECIDED, port)

    def _add_label(self, entry: Entry, label: bytes, port: int) -> None:
        header, table = self.header, self.cache.table
        header.labels += (label,)
        if header.masking:
            header.masking.repaired = True
        beyond = entry.far_end(label)
        again = presuming.is_presumed(header, entry, beyond) or beyond == header.suspect
        header.suspect = beyond if beyond >= 0 else None
        if presuming.should_presume(table, header, beyond, again):
            if entry.complete:
                presuming.presume(table, header, entry, beyond, again)
            elif presuming.may_change_tree(table, header, again):
                # The last tree is complete, and can be entered anywhere.
                header.protects_nodes = True
                header.fallbacks = header.fallbacks[-1:]
                if self.cache.enter_next_tree(header):
                    return
        if header.presumption:
            header.presumption.credit = presuming.fresh_credit(table, header)
        ends_trip = header.keeper and header.keeper.number == beyond
        self._replan(entry, visited=beyond if ends_trip else None, met=label, port=port)

    def _replan(
        self, entry: Entry, visited: int | None = None, met: bytes | None = None, port: int = 0
    ) -> None:
        """`visited` is a keeper to which a trip has just ended, and `met` a new dead link."""
        header, table = self.header, self.cache.table
        goal = header.source if header.returning else header.target
        plan = make_plan(entry, header.labels, goal.number, header.turn, view=view_of(header))
        header.hops_left = FRESH_HOPS
        may_bypass = header.presumption and plan.verdict != Verdict.CUT
        if may_bypass and presuming.take_bypass(self.cache, header, entry, plan, visited, met):
            self.log.append(ESCAPE)
            return
        if met and not header.presumption:
            header.steps = presuming.avoid_suspect(table, header, entry, plan)
        else:
            header.steps = plan.steps
        if plan.means and plan.verdict != Verdict.UNDECIDED:
            self.log.append(plan.means)
        if plan.verdict != Verdict.CONNECTED:
            self._leave_tree(entry, plan.verdict, port)

    def _leave_tree(self, entry: Entry, verdict: Verdict, port: int) -> None:
        """This tree has no way on that the switch can find."""
        header = self.header
        outcome = "gave-up" if header.returning else ending(verdict, entry)
        header.presumption = None
        # The last tree is complete and can be entered anywhere. Any other needs the source.
        needs_source = len(header.fallbacks) > 1 and not header.returning
        if header.forbidding and outcome != "unreachable":
            forbidding.turn_back(self.cache, header, label=None, port=port)
        elif header.forbidding:
            header.steps, header.outcome = (), outcome
        elif needs_source:
            header.returning = True
            self._replan(entry)
        elif not self.cache.enter_next_tree(header):
            header.steps, header.outcome = (), outcome
