"""The page for newcomers is checked against the code that it describes."""

import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/internals/development.md").read_text("utf-8")


def rows_under(heading):
    """The names in the first column of a table, row by row."""
    table = PAGE.partition(f"| {heading} |")[2].partition("\n\n")[0]
    return [set(re.findall(r"`(\w+)`", row.split("|")[1])) for row in table.splitlines()[2:]]


def folders_of(package):
    return {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}


def test_the_folders_are_listed_in_the_order_of_the_import_contract():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    rows = [set(layer.split(" | ")) & folders_of("ftroute") for layer in reversed(layers)]
    assert rows_under("folder") == [row for row in rows if row]
    assert set().union(*rows) == folders_of("ftroute")


def test_every_folder_of_the_controller_is_listed():
    listed = set().union(*rows_under("folder of `ftroute_controller`"))
    assert listed == folders_of("controller/ftroute_controller")


def test_every_path_exists():
    paths = re.findall(r"`([\w.]+/[\w./]+)`", PAGE)
    missing = [x for x in paths if not any((ROOT / top / x).exists() for top in (".", "ftroute"))]
    assert set(missing) <= {"build/site/index.html"} < set(paths)


def test_the_example_takes_the_steps_in_their_order(monkeypatch):
    steps = re.findall(r"^\d+\. `(\w+)`, in `(.+?)`", PAGE, re.MULTILINE)
    example = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
    monkeypatch.chdir(ROOT)
    # A first run does the imports, which would count as calls of every class.
    exec(example, {})
    calls = []
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code))
    try:
        exec(example, {})
    finally:
        sys.setprofile(None)
    taken = dict.fromkeys(
        (name, path)
        for code in dict.fromkeys(calls)
        for name, path in steps
        if name in code.co_qualname.split(".") and code.co_filename.endswith(f"/ftroute/{path}")
    )
    assert list(taken) == steps
    assert len(steps) == len(re.findall(r"^\d+\. ", PAGE, re.MULTILINE)) > 10
