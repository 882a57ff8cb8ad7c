"""A packet with a forbidden set: its source's plans, and its way back for a new one.

docs/internals/forbidden.md has the design.
"""

from collections.abc import Iterable
from functools import lru_cache

from ftroute import _kernel
from ftroute._errors import FormatError
from ftroute._kernel import Verdict
from ftroute._labels.query import label_tuple
from ftroute._switch.cache import EntryCache
from ftroute._switch.header import Fallback, Forbidding, Header, Place, way_in
from ftroute._switch.masking import with_mask
from ftroute._switch.plans import Plan, ending, make_plan
from ftroute._tables.address import Address
from ftroute._tables.envelope import ROUTING_LABEL, as_bytes
from ftroute._tables.set_label import ForbiddenSet
from ftroute._tables.table import SwitchTable

_read = lru_cache(4)(ForbiddenSet)


def read_set(table: SwitchTable, labels: Iterable[bytes] | None) -> ForbiddenSet | None:
    """None if the labels forbid nothing in this switch's component."""
    if labels is None:
        return None
    given = tuple([as_bytes(label, ROUTING_LABEL.what) for label in label_tuple(labels)])
    forbidden = _read(table.build, given)
    if forbidden.sources - {table.address.node}:
        raise FormatError("the set's labels are another switch's: each source has its own")
    # Tables of version 1 have no listed tree.
    is_near = forbidden.trees if table.listed_tree is None else table.listed_tree in forbidden.trees
    return forbidden if is_near else None


def plan_round(
    cache: EntryCache, header: Header, target: Address, forbidden: ForbiddenSet, log: list[str]
) -> None:
    """Write the cheapest plan that avoids the set, or else the packet's outcome."""
    table, listed = cache.table, cache.table.listed_tree
    if listed is not None and (number := _kernel.number_in(target.places, listed)) is not None:
        header.fallbacks = (Fallback(listed, 0, Place(number, target.directions.get(listed, ()))),)
    shared = _kernel.shared_trees(table.address.places, target.places, 8 * table.k - 2)
    trees = [choice.tree for choice in shared] + [last.tree for last in header.fallbacks]
    labels = {tree: forbidden.share(tree).labels for tree in trees}
    is_past_budget = any(len(some) > table.f for some in labels.values())
    best: tuple[float, Fallback, Plan] | None = None
    home_found = tried = False
    for choice in shared:
        # Within the budget, the stretch bound allows these trees alone.
        allowed = choice.affordable or (choice.home and not home_found) or is_past_budget
        if choice.tree not in cache.packed or not allowed:
            continue
        entry, tried = cache.entry(choice.tree), True
        plan = make_plan(entry, labels[choice.tree], choice.number, choice.turn, at_source=True)
        if plan.verdict == Verdict.CUT and entry.complete:
            _adopt(cache, header, way_in(target, choice), plan, log)
            header.outcome = "unreachable"
            return
        if plan.verdict == Verdict.CONNECTED:
            home_found |= choice.home
            cost = (choice.depths + plan.cost) * choice.unit
            if best is None or cost < best[0]:
                best = cost, way_in(target, choice), plan
    if best:
        _adopt(cache, header, best[1], best[2], log)
        if len(labels[header.tree]) <= table.f:
            header.labels, header.forbidding = labels[header.tree], Forbidding(carried=True)
        else:
            entry, share = cache.entry(header.tree), forbidden.share(header.tree)
            loans = forbidden.loans(header.tree) if header.tree == listed else ()
            header.forbidding = with_mask(header, entry, share, loans)
    elif header.fallbacks:
        plan_again(cache, header, forbidden, log)
    else:
        header.outcome = "gave-up" if tried else "unreachable"


def plan_again(cache: EntryCache, header: Header, forbidden: ForbiddenSet, log: list[str]) -> None:
    """Plan on the listed tree, round the set and the failures whose labels the header holds."""
    tree = Fallback(header.tree, header.turn, header.target)
    tree, failed = header.fallbacks[0] if header.fallbacks else tree, header.labels
    if tree.tree != cache.table.listed_tree or tree.tree not in cache.packed:
        # The address or the header was damaged.
        header.returning, header.outcome = False, "gave-up"
        return
    entry, share = cache.entry(tree.tree), forbidden.share(tree.tree)
    loans = forbidden.loans(tree.tree)
    long_lists = (loan.label for loan in loans if not loan.port)
    whole = {_kernel.stub_label(entry.shape, label): label for label in long_lists}
    labels = (*share.labels, *(whole.get(label, label) for label in failed))
    plan = make_plan(entry, labels, tree.target.number, tree.turn, at_source=True)
    _adopt(cache, header, tree, plan, log)
    header.labels = failed
    if plan.verdict == Verdict.CONNECTED:
        header.forbidding = with_mask(header, entry, share, loans)
    else:
        header.outcome = ending(plan.verdict, entry)


def _adopt(cache: EntryCache, header: Header, tree: Fallback, plan: Plan, log: list[str]) -> None:
    cache.enter(header, tree)
    header.steps, header.forbidding = plan.steps, Forbidding(carried=False)
    log += filter(None, [plan.means])
    if header.tree == cache.table.listed_tree:
        header.fallbacks = ()


def turn_back(cache: EntryCache, header: Header, label: bytes | None, port: int) -> None:
    """Take a dead link's label in the listed tree to the source, which holds the set."""
    part, listed = header.forbidding, cache.table.listed_tree
    assert part is not None
    if listed is None or listed not in cache.packed:
        header.outcome = "gave-up"
    elif header.tree != listed:
        label = cache.entry(listed).labels.get(port) if port else None
        header.labels = (label,) if label else ()
    elif label:
        header.labels += (label,)
    elif not part.is_repaired:
        # The source would learn nothing, and make the same plan.
        header.outcome = "gave-up"
    header.returning = not header.outcome
    header.steps, header.suspect, header.presumption = (), None, None
    header.forbidding = Forbidding(carried=False, trail=part.trail)
