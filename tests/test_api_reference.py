"""The API reference is whole. `make site` checks its links, and that nothing is left blank."""

import inspect
import pkgutil
import re
from collections import Counter
from pathlib import Path
from typing import NoReturn

import ftroute
import ftroute_controller

FOLDER = Path(__file__).parents[1] / "docs" / "api"
PAGES = {path.stem: path.read_text("utf-8") for path in FOLDER.glob("*.rst")}
ENTRIES = re.findall(r"^\.\. auto\w+:: ([\w.]+)", "\n".join(PAGES.values()), re.MULTILINE)
PUBLIC = [f"{x.__name__}.{name}" for x in (ftroute, ftroute_controller) for name in x.__all__]

# A docstring that opens with one of these words describes a value, and not an action.
NAMES_A_VALUE = re.compile(r"(A|All|An|Each|For each|How|Its|One|The|This|What|Whether) ")
HAS_SECTION = re.compile(r"^Returns\n-+\n\S", re.MULTILINE)
NOTHING = (None, "None", NoReturn, "NoReturn")


def functions():
    """Each public function, and each method that we wrote and that a public class has."""
    for name in PUBLIC:
        public = pkgutil.resolve_name(name)
        members = inspect.getmembers(public) if inspect.isclass(public) else [("", public)]
        for method, member in members:
            is_function = inspect.isfunction(member) or inspect.ismethod(member)
            if is_function and member.__module__.startswith("ftroute") and method[:1] != "_":
                yield f"{name}.{method}".rstrip("."), member


def test_every_public_name_is_on_one_page():
    assert Counter(name for name in ENTRIES if "._" not in name) == Counter(PUBLIC)
    assert len(set(map(pkgutil.resolve_name, ENTRIES))) == len(ENTRIES)


def test_the_index_leads_to_every_page_and_every_page_to_the_guide():
    subjects = PAGES.keys() - {"index"}
    assert set(re.findall(r"\* - :doc:`(\w+)`", PAGES["index"])) == subjects
    assert [name for name in subjects if ":doc:`../" not in PAGES[name].split("\n\n")[1]] == []


def test_every_function_that_returns_something_says_what():
    docstrings = {
        name: inspect.getdoc(function) or ""
        for name, function in functions()
        if inspect.signature(function).return_annotation not in NOTHING
    }
    assert {"ftroute.drill", "ftroute.Drill.to_frame", "ftroute.Selection.union"} < set(docstrings)
    silent = [
        name
        for name, text in docstrings.items()
        if not (NAMES_A_VALUE.match(text) or HAS_SECTION.search(text))
    ]
    assert silent == []
