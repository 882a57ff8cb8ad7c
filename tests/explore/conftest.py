import json
import subprocess
import sys
from contextlib import ExitStack
from functools import cache
from urllib.parse import quote

import pytest
from map_visitor import Visitor


@pytest.fixture(scope="package")
def serve():
    """Start `ftroute explore` as a process of its own, and give its address."""
    with ExitStack() as stack:

        @cache
        def start(*words):
            command = [sys.executable, "-m", "ftroute", "explore", "--no-browser", "--port", "0"]
            process = subprocess.Popen(
                [*command, *map(str, words)], stdout=subprocess.PIPE, text=True
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process.stdout.readline().strip()

        yield start


@pytest.fixture
def germany(serve):
    return serve("sndlib/germany50", "--capacity", 300)


@pytest.fixture
def visit(browser):
    """Open an address, with any `link` after its #, in a fresh page. Its errors fail the test."""
    complaints = []
    with ExitStack() as stack:

        def visit(address, link=None, size=(1360, 900), **options):
            is_phone, viewport = min(size) < 500, {"width": size[0], "height": size[1]}
            page = browser.new_page(viewport=viewport, has_touch=is_phone, **options)
            stack.callback(page.close)
            page.on("pageerror", complaints.append)
            page.on("console", lambda message: complaints.append(message.text))
            visitor = Visitor(page, is_phone)
            if address.startswith("file:"):
                page.goto(address)
            else:
                visitor.open(f"{address}#{quote(json.dumps(link))}" if link else address)
            return visitor

        yield visit
    assert not complaints
