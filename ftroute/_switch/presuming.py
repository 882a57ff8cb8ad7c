"""Going round a node that is presumed dead.

A presumption is only ever a preference among plans. The labels alone say "unreachable".
docs/internals/switch.md defines the words, and docs/internals/routers.md has the proof.
"""

from ftroute import _kernel
from ftroute._kernel import BypassKind, LinkKind, Verdict
from ftroute._switch.cache import EntryCache
from ftroute._switch.header import MOST_PRESUMED, Header, Place, Presumption, Step
from ftroute._switch.plans import Plan, make_steps, view_of
from ftroute._tables.entry import Entry
from ftroute._tables.payload import near_end
from ftroute._tables.table import Presume, SwitchTable

LABELS_PAST_BUDGET = 3
"""All that one dead router can need: one to start a presumption, and two on the way to a keeper."""
_MOST_BYTES_FOR_ONE_NODE = 360
_MOST_DOUBTFUL_LABELS = 3
_ROOMY_FACTOR = 4
_ABOUT_EQUAL = _kernel.DEPTH_UNITS // 64
# A record lacks the depths of the node's children, so a way to one looks a link or two too dear.
_ABOUT_A_LINK = _kernel.DEPTH_UNITS // 6


def is_presumed(header: Header, entry: Entry, node: int) -> bool:
    if not header.presumption:
        return False
    return any(_kernel.record_node(entry.shape, x) == node for x in header.presumption.records)


def _is_sure(table: SwitchTable, header: Header) -> bool:
    return header.wary or table.presume == Presume.AT_FIRST_LINK


def _is_past_budget(table: SwitchTable, header: Header) -> bool:
    return len(header.labels) > table.f


def blames(table: SwitchTable, header: Header, node: int, again: bool) -> bool:
    """Whether a dead link counts against the node beyond. `again` says that it is not the first."""
    if table.presume == Presume.NEVER or header.returning or node == header.target.number:
        return False
    twice_is_enough = again and table.presume in (Presume.AT_SECOND_LINK, Presume.READILY)
    return twice_is_enough or _is_sure(table, header) or _is_past_budget(table, header)


def presume(table: SwitchTable, header: Header, entry: Entry, node: int, again: bool) -> None:
    has_many_labels = len(header.labels) > min(table.f, _MOST_DOUBTFUL_LABELS)
    if again and (has_many_labels or table.presume == Presume.READILY):
        header.wary = True
    if not is_presumed(header, entry, node):
        header.presumption = header.presumption or Presumption()
        records = (*header.presumption.records, _kernel.bare_record(entry.shape, node))
        header.presumption.records = records[-MOST_PRESUMED:]


def is_worth_moving(table: SwitchTable, header: Header, again: bool) -> bool:
    """Whether to leave for a complete tree, as only those have escape records."""
    has_evidence = again or _is_sure(table, header)
    bound_allows = header.roomy or _is_past_budget(table, header)
    return has_evidence and bound_allows and not header.forbidding


def is_hopeless(table: SwitchTable, header: Header, entry: Entry, label: bytes) -> bool:
    """Whether to stop trying the links of one node, which is presumed dead and has no way round."""
    return (
        len(header.labels) >= table.f + LABELS_PAST_BUDGET
        and sum(map(len, (*header.labels, label))) > _MOST_BYTES_FOR_ONE_NODE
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
    return legs * (_ROOMY_FACTOR if header.roomy else 1) - 1


def hedge(table: SwitchTable, header: Header, entry: Entry, plan: Plan) -> tuple[Step, ...]:
    """The plan's steps; or as cheap a way round the suspect, if this switch's records have one."""
    suspect = header.suspect
    may_hedge = table.presume == Presume.READILY and entry.escapes and not header.returning
    if not may_hedge or suspect is None or plan.verdict != Verdict.CONNECTED:
        return plan.steps
    way = _kernel.way_round(*_question(header, entry), suspect, entry.escapes, view_of(header))
    if way is None or way.cost > plan.cost + _ABOUT_A_LINK:
        return plan.steps
    if len(way.crossings) >= fresh_credit(table, header):
        return plan.steps
    return make_steps(entry, way.crossings) or plan.steps


def _question(header: Header, entry: Entry) -> tuple[int, tuple[bytes, ...], int, int, int, bytes]:
    """The labels, and the trip from this switch to the target, as the kernel takes them."""
    target = header.target.number
    return entry.shape, header.labels, entry.number, target, header.turn, entry.label_above


def take_bypass(
    cache: EntryCache,
    header: Header,
    entry: Entry,
    plan: Plan,
    errand_to: int | None,
    met: bytes | None,
) -> bool:
    """Take a bypass in place of `plan`, if there is one that is worth its cost and has credit."""
    presumption = header.presumption
    assert presumption is not None
    known = presumption.records
    bypass = _kernel.bypass(
        *_question(header, entry), known, entry.escapes, errand_to, view_of(header)
    )
    presumption.records, presumption.errand = bypass.records, None
    if not presumption.records:
        header.presumption = None

    errand = None
    if bypass.kind == BypassKind.ERRAND:
        # A keeper below the presumed node is reached from below, and that node lies above here.
        errand = Place(bypass.keeper, cache.own_place(header.tree).directions)
    elif bypass.kind == BypassKind.NONE:
        errand = _errand_across(header, entry, met) if met else None
        if not errand:
            return False
    steps = make_steps(entry, bypass.crossings)
    if steps is None:
        return False

    # While the dead links may well be all that is dead, a bypass is not worth paying for.
    is_dearer = bypass.kind != BypassKind.DIRECT or bypass.cost > plan.cost + _ABOUT_EQUAL
    if is_dearer and plan.verdict == Verdict.CONNECTED and not _is_sure(cache.table, header):
        if len(known) == len(bypass.records):
            # Nor is what this switch knows of the node worth carrying.
            presumption.records = known
        return False

    legs, reserve = len(steps) + 1, 0
    if errand:
        legs += 1  # It may end in a fetch,
        reserve = len(header.labels) + 1  # and must leave enough for a plan from the labels alone.
    if legs + reserve > presumption.credit:
        return False
    presumption.credit -= legs
    header.steps, presumption.errand = steps, errand
    return True


def _errand_across(header: Header, entry: Entry, label: bytes) -> Place | None:
    """To the presumed node beyond a dead link outside the tree.

    The last switch on the tree path to a node has a record of it, if any has.
    """
    beyond = entry.far_end(label)
    in_tree = _kernel.read_label(entry.shape, label).kind == LinkKind.TREE
    if in_tree or not is_presumed(header, entry, beyond):
        return None
    directions, _ = near_end(entry.shape, label, beyond)
    return Place(beyond, directions)
