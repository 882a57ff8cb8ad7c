"""Going round a node that is presumed dead.

A presumption is only ever a preference among plans. The labels alone say "unreachable".
docs/internals/switch.md defines the words, and docs/internals/routers.md has the proof.
"""

from ftroute import _kernel
from ftroute._kernel import DEPTH_UNITS, BypassKind, LinkKind, Verdict
from ftroute._switch.cache import EntryCache
from ftroute._switch.header import Header, Place, Presumption, Step
from ftroute._switch.plans import Plan, make_steps, view_of
from ftroute._tables.entry import Entry
from ftroute._tables.payload import near_end
from ftroute._tables.table import Presume, SwitchTable
from ftroute._tuning import switch as tuning

LABELS_PAST_BUDGET = 3
"""All that one dead router can need: one to start a presumption, and two on the way to a keeper."""
# A packet with slack has used a quarter of the stretch bound: kernel/packets/choices.cpp.
_SLACK_FACTOR = 4


def is_presumed(header: Header, entry: Entry, node: int) -> bool:
    if not header.presumption:
        return False
    return any(_kernel.record_node(entry.shape, x) == node for x in header.presumption.records)


def _protects_nodes(table: SwitchTable, header: Header) -> bool:
    return header.protects_nodes or table.presume == Presume.AT_FIRST_LINK


def _is_past_budget(table: SwitchTable, header: Header) -> bool:
    return len(header.labels) > table.f


def should_presume(table: SwitchTable, header: Header, node: int, again: bool) -> bool:
    """Whether the node beyond a dead link counts as dead. `again` says it is not the first link."""
    if table.presume == Presume.NEVER or header.returning or node == header.target.number:
        return False
    twice_is_enough = again and table.presume in (Presume.AT_SECOND_LINK, Presume.READILY)
    return twice_is_enough or _protects_nodes(table, header) or _is_past_budget(table, header)


def starts_protecting_nodes(table: SwitchTable, header: Header) -> bool:
    """Whether another dead link to the same node makes the packet protect nodes."""
    has_many_labels = len(header.labels) > min(table.f, tuning.LABELS_BEFORE_PROTECTING_NODES)
    return has_many_labels or table.presume == Presume.READILY


def presume(table: SwitchTable, header: Header, entry: Entry, node: int, again: bool) -> None:
    if again and starts_protecting_nodes(table, header):
        header.protects_nodes = True
    if not is_presumed(header, entry, node):
        header.presumption = header.presumption or Presumption()
        records = (*header.presumption.records, _kernel.bare_record(entry.shape, node))
        header.presumption.records = records[-tuning.MOST_PRESUMED :]


def may_change_tree(table: SwitchTable, header: Header, again: bool) -> bool:
    """Whether to leave for a complete tree, as only those have escape records."""
    has_evidence = again or _protects_nodes(table, header)
    bound_allows = header.has_slack or _is_past_budget(table, header)
    return has_evidence and bound_allows and not header.forbidding


def has_tried_enough_links(table: SwitchTable, header: Header, entry: Entry, label: bytes) -> bool:
    """Whether to stop trying the links of one node, which is presumed dead and has no way round."""
    return (
        len(header.labels) >= table.f + LABELS_PAST_BUDGET
        and sum(map(len, (*header.labels, label))) > tuning.MOST_BYTES_FOR_ONE_NODE
        and len(header.presumption.records if header.presumption else ()) <= 1
        and entry.far_end(label) == header.suspect
        and table.presume != Presume.NEVER
    )


def fresh_credit(table: SwitchTable, header: Header) -> int:
    """The legs that the stretch bound allows until the next label, less one for a fetch."""
    if _is_past_budget(table, header):
        # There is no bound, and the credit only guards against damaged tables.
        return 16 << header.width
    legs = 2 * len(header.labels) + 1
    return legs * (_SLACK_FACTOR if header.has_slack else 1) - 1


def avoid_suspect(table: SwitchTable, header: Header, entry: Entry, plan: Plan) -> tuple[Step, ...]:
    """Under even costs, a way round the suspect that is about as cheap as `plan`. Else the plan."""
    suspect = header.suspect
    applies = table.presume == Presume.READILY and entry.escapes and not header.returning
    if not applies or suspect is None or plan.verdict != Verdict.CONNECTED:
        return plan.steps
    way = _find_bypass(header, entry, (_kernel.bare_record(entry.shape, suspect),), visited=None)
    if way.kind != BypassKind.DIRECT or way.cost > plan.cost + tuning.ABOUT_A_LINK * DEPTH_UNITS:
        return plan.steps
    if len(way.crossings) >= fresh_credit(table, header):
        return plan.steps
    return make_steps(entry, way.crossings) or plan.steps


def _find_bypass(
    header: Header, entry: Entry, records: tuple[bytes, ...], visited: int | None
) -> _kernel.Bypass:
    trip = entry.number, header.target.number, header.turn, entry.label_above
    known = records, entry.escapes, visited, tuning.MOST_LINKS_CARRIED
    return _kernel.bypass(entry.shape, header.labels, *trip, *known, view_of(header))


def take_bypass(
    cache: EntryCache,
    header: Header,
    entry: Entry,
    plan: Plan,
    visited: int | None,
    met: bytes | None,
) -> bool:
    """Take a bypass in place of `plan`, if there is one that is worth its cost and has credit."""
    presumption = header.presumption
    assert presumption is not None
    known = presumption.records
    bypass = _find_bypass(header, entry, known, visited)
    presumption.records, presumption.keeper = bypass.records, None
    if not presumption.records:
        header.presumption = None

    keeper = None
    if bypass.kind == BypassKind.TO_KEEPER:
        # The presumed node lies above both this switch and the keeper, or is the keeper itself.
        # So this switch's own directions serve for the hubs above that node.
        keeper = Place(bypass.keeper, cache.own_place(header.tree).directions)
    elif bypass.kind == BypassKind.NONE:
        keeper = _presumed_node_beyond(header, entry, met) if met else None
        if not keeper:
            return False
    steps = make_steps(entry, bypass.crossings)
    if steps is None:
        return False

    # Until a packet protects nodes, it takes the node to be probably alive and pays nothing extra.
    is_dearer = bypass.kind != BypassKind.DIRECT or bypass.cost > plan.cost
    if is_dearer and plan.verdict == Verdict.CONNECTED and not _protects_nodes(cache.table, header):
        if len(known) == len(bypass.records):
            # Nor does it carry the escape links that this switch would add to its records.
            presumption.records = known
        return False

    legs, reserve = len(steps) + 1, 0
    if keeper:
        # The trip may end in a fetch, and must leave enough for a plan from the labels alone.
        legs, reserve = legs + 1, len(header.labels) + 1
    if legs + reserve > presumption.credit:
        return False
    presumption.credit -= legs
    header.steps, presumption.keeper = steps, keeper
    return True


def _presumed_node_beyond(header: Header, entry: Entry, label: bytes) -> Place | None:
    """The presumed node beyond a dead link outside the tree, for the packet to head for.

    The last switch on the tree path to a node has a record of it, if any has.
    """
    beyond = entry.far_end(label)
    in_tree = _kernel.read_label(entry.shape, label).kind == LinkKind.TREE
    if in_tree or not is_presumed(header, entry, beyond):
        return None
    directions, _ = near_end(entry.shape, label, beyond)
    return Place(beyond, directions)
