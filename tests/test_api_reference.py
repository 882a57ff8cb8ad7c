"""The API reference is whole. `make site` checks its links, and that nothing is left blank."""

import pkgutil
import re
from collections import Counter
from pathlib import Path

import ftroute
import ftroute_controller

FOLDER = Path(__file__).parents[1] / "docs" / "api"
PAGES = {path.stem: path.read_text("utf-8") for path in FOLDER.glob("*.rst")}
ENTRIES = re.findall(r"^\.\. auto\w+:: ([\w.]+)", "\n".join(PAGES.values()), re.MULTILINE)
PUBLIC = [f"{x.__name__}.{name}" for x in (ftroute, ftroute_controller) for name in x.__all__]


def test_every_public_name_is_on_one_page():
    assert Counter(name for name in ENTRIES if "._" not in name) == Counter(PUBLIC)
    assert len(set(map(pkgutil.resolve_name, ENTRIES))) == len(ENTRIES)


def test_the_index_leads_to_every_page_and_every_page_to_the_guide():
    subjects = PAGES.keys() - {"index"}
    assert set(re.findall(r"\* - :doc:`(\w+)`", PAGES["index"])) == subjects
    assert [name for name in subjects if ":doc:`../" not in PAGES[name].split("\n\n")[1]] == []
