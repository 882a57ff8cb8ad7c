import gc
import os
import re
import shutil
import tomllib
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

from ftroute._cli import COMMANDS, main

TESTS = Path(__file__).parent

# readline exports this behind Python's back, and ftroute would fold its output to it.
os.environ["COLUMNS"] = ""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out live, browser and slow tests")
    parser.addoption(
        "--stock-kernel",
        action="store_true",
        help="also run the tests that need a kernel with netem and Open vSwitch's module",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Live tests run one after another, so that no lab slows the next. The rest go on beside."""
    for item in items:
        if item.get_closest_marker("live"):
            item.add_marker(pytest.mark.xdist_group("live"))
    left_out = not_quick(items) if config.getoption("quick") else set()
    if not config.getoption("stock_kernel"):
        left_out.update(item for item in items if item.get_closest_marker("stock_kernel"))
    if left_out:
        config.hook.pytest_deselected(items=[item for item in items if item in left_out])
        items[:] = [item for item in items if item not in left_out]


def not_quick(items):
    """Live and browser tests, and the cases that slow.toml leaves out: the same ones each time."""
    left_out = {x for x in items if x.get_closest_marker("live") or x.get_closest_marker("browser")}
    cases = defaultdict(list)
    for item in items:
        cases[item.path, item.originalname].append(item)
    for file, tests in tomllib.loads((TESTS / "slow.toml").read_text()).items():
        for name, kept in tests.items():
            slow = cases[TESTS / file, name]
            Random(0).shuffle(slow)
            left_out.update(slow[kept:])
    return left_out


def pytest_collection_finish():
    """Spare the garbage collector the modules and test cases, which all last to the end."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI, a live, browser or peer test that cannot run is a failure."""
    report = yield
    needed = any(map(item.get_closest_marker, ("live", "browser", "peer")))
    if report.skipped and needed and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _live_tests_go_first(request):
    """A lab keeps real time, so it goes ahead of the tests and compilers beside it."""
    if not request.node.get_closest_marker("live"):
        yield
        return
    usual = os.getpriority(os.PRIO_PROCESS, 0)
    with suppress(PermissionError):
        os.setpriority(os.PRIO_PROCESS, 0, usual - 10)
    yield
    os.setpriority(os.PRIO_PROCESS, 0, usual)


@pytest.fixture
def cli():
    """Run `ftroute` in this process. A traceback fails the test, and so does advice to give an
    option that the command lacks."""

    def run(*words):
        words = list(map(str, words))
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        if command := words and main.get_command(None, words[0]):
            own = {name for x in command.params for name in (*x.opts, *x.secondary_opts)}
            # A message may send the user to another command, in backticks or by its name.
            said = re.sub(rf"`.*?`|\b(?:{'|'.join(COMMANDS)}) --.*", "", result.stderr)
            assert set(re.findall(r"(?<![\w-])--[a-z][\w-]+", said)) <= {*own, *words, "--help"}
        return result

    return run


QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()
