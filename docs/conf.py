"""The settings for `make site`. The README is the front page, so its links serve both."""

import re
import shutil
import sys
from pathlib import Path

from sphinx.application import Sphinx

import ftroute

sys.path.append(str(Path(__file__).parent / "api"))

project = "ftroute"
release = ftroute.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "reference"]
root_doc = "README"
include_patterns = ["README.md", "docs/**"]
# Sphinx would otherwise search all of .venv for pages.
exclude_patterns = [".*", "build"]

myst_heading_anchors = 3
default_role = "literal"

# Warn of a type that has no entry to link to.
nitpicky = True
maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    # A class shows what it inherits, up to any of these.
    "inherited-members": "BaseException, Sequence, dict, list, tuple,"
    " Mininet, OSKenApp, OVSSwitch, Topo",
}

html_theme = "furo"
html_title = f"ftroute {release}"
html_show_copyright = False
html_copy_source = False


def add_contents(_: Sphinx, name: str, source: list[str]) -> None:
    """A README's last table lists its pages. Sphinx warns of any page that none of them lists."""
    if Path(name).name == "README":
        table = re.findall(r"(?:^\|.*\n)+", source[0], re.MULTILINE)[-1]
        pages = re.findall(r"^\| \[.*?\]\((.*?)\)", table, re.MULTILINE)
        if name == root_doc:
            pages.append("docs/api/index.rst")
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *pages, "```", ""])


def add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
