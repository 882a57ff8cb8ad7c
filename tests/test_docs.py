"""The examples in the docs and the docstrings are run. `make site` follows the links."""

import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

import ftroute

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def as_program(page):
    """A page's `python` and `sh` blocks as one program. `console` blocks are slow or need root."""
    return "\n".join(
        code
        if language == "python"
        else f"__import__('subprocess').run(['bash', '-ec', {code!r}], check=True)"
        for language, code in BLOCK.findall(page.read_text())
    )


@pytest.mark.parametrize(
    "page", [*filter(as_program, PAGES)], ids=lambda x: str(x.relative_to(ROOT))
)
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "topologies", tmp_path / "topologies")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, "-c", as_program(page)],
        cwd=tmp_path,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_the_notebook_runs_and_draws_its_figures(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "own_router.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("nearest-first" in x.get("data", {}).get("text/html", "") for x in outputs)
    shown = json.dumps(outputs)
    assert all(x in shown for x in ("deflecting draws at random", "mean_stretch", "depth first"))
    assert (tmp_path / "figures.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ftroute.__all__)
def test_public_names_are_documented_and_their_examples_run(name, tmp_path, monkeypatch):
    (tmp_path / "topologies").symlink_to(ROOT / "topologies")
    monkeypatch.chdir(tmp_path)
    public = getattr(ftroute, name)
    assert public.__doc__
    for example in doctest.DocTestFinder().find(public, name, globs={}):
        assert not doctest.DocTestRunner().run(example).failed
