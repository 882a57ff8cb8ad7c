"""Topologies from the TopoHub package, by name."""

import difflib
import fnmatch
import functools
import json
from collections.abc import Iterable
from importlib import resources
from pathlib import Path

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.node_link import read_document


@functools.cache
def _catalogue() -> dict[str, Path]:
    root = Path(str(resources.files("topohub"))) / "data"
    files = {path.relative_to(root).as_posix()[:-5]: path for path in root.rglob("*.json")}
    return dict(sorted(files.items()))


def list_topologies(pattern: str = "") -> list[str]:
    """List the TopoHub names that `load_topology` takes, in order.

    Parameters
    ----------
    pattern
        The start of a name, such as "sndlib/", or a glob, such as "topozoo/Geant*".

    Returns
    -------
    The names that match, such as "sndlib/geant". The list is empty if none does.

    Examples
    --------
    >>> import ftroute
    >>> ftroute.list_topologies("sndlib/nobel-*")
    ['sndlib/nobel-eu', 'sndlib/nobel-germany', 'sndlib/nobel-us']
    """
    glob = pattern if set(pattern) & set("*?[") else f"{pattern}*"
    return [name for name in _catalogue() if fnmatch.fnmatchcase(name, glob)]


def search_topohub(words: Iterable[str]) -> list[str]:
    """The names that hold every word or pattern, in any case."""
    globs = [f"*{word.casefold()}*" for word in words]
    return [
        x for x in _catalogue() if all(fnmatch.fnmatchcase(x.casefold(), glob) for glob in globs)
    ]


def is_topohub_name(name: str) -> bool:
    return name in _catalogue()


def close_topohub_names(name: str) -> list[str]:
    """The names that a misspelt one may stand for, likeliest first."""
    wanted = name.casefold()[:100]
    last = wanted.rpartition("/")[2]
    names = {each.casefold(): each for each in _catalogue()}
    same = [each for each in names if each.rpartition("/")[2] == last]
    longer = [each for each in names if len(last) > 2 and last in each.rpartition("/")[2]]
    guesses = [wanted] if "/" in wanted else [f"sndlib/{wanted}", f"topozoo/{wanted}"]
    near = [
        each for guess in guesses for each in difflib.get_close_matches(guess, names, cutoff=0.85)
    ]
    return [names[each] for each in dict.fromkeys(same + longer + near)][:5]


def read_topohub(name: str) -> Draft:
    """The topology called `name`, with its lengths in "dist"."""
    draft = Draft(name, format="topohub")
    # topohub.get decodes with the locale's encoding, which garbles names outside UTF-8 locales.
    read_document(json.loads(_catalogue()[name].read_bytes()), draft)
    draft.name = name
    # Gabriel graphs lie in a plane, however small their coordinates.
    draft.geographic = not name.startswith("gabriel/")
    # The only nested attributes are TopoHub's figures for ECMP load, which need no notice.
    draft.nested.clear()
    return draft
