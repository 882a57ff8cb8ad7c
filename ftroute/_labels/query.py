"""The connectivity query. It sees label bytes and nothing else."""

from collections.abc import Iterable

from ftroute._errors import BudgetError, FormatError
from ftroute._kernel import CONNECTIVITY_FORMAT
from ftroute._kernel import connected as _connected
from ftroute._labels.budget import cure


def connected(s: bytes, t: bytes, failed: Iterable[bytes] = ()) -> bool:
    """Say whether two nodes are connected without the failed links (the paper's section 7.6).

    Parameters
    ----------
    s, t
        Two nodes' labels, from `build_labels` with any of its options.
    failed
        The labels of at most f links, from the same build. A repeat counts once.

    Returns
    -------
    True if a path joins the two nodes without the failed links, and otherwise False.

    Examples
    --------
    >>> import ftroute, networkx as nx
    >>> labels = ftroute.build_labels(nx.cycle_graph(6), f=2)
    >>> ftroute.connected(labels.node(0), labels.node(3), [labels.link(0, 1)])
    True
    """
    labels = tuple(failed) if type(failed) is list else label_tuple(failed)
    try:
        default = s[0] == CONNECTIVITY_FORMAT
    except (TypeError, LookupError):
        default = False
    if default is not True:
        return _by_other_method(s, t, labels)
    try:
        return _connected(s, t, labels)
    except BudgetError as error:
        raise BudgetError(f"{error}; {cure(len(set(labels)))}") from None


def _by_other_method(s: bytes, t: bytes, failed: tuple[bytes, ...]) -> bool:
    # The other methods load numpy, which a switch must not.
    from ftroute._labels.methods import DECODERS, envelope

    decode = DECODERS.get(s[:1]) if isinstance(s, bytes) else None
    if decode is None:
        # The kernel says what is wrong with it.
        return _connected(s, t, failed)
    query = envelope.read_query(s, t, failed)
    return query.same_tree and decode(query)


def label_tuple(labels: Iterable[bytes]) -> tuple[bytes, ...]:
    """The failed links' labels as a tuple, refusing a bare label in place of a list."""
    if isinstance(labels, bytes | str) or not isinstance(labels, Iterable):
        raise FormatError(f"failed links' labels must come as a list, not {type(labels).__name__}")
    return tuple(labels)
