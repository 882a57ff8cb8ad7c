"""The applications that cannot be loaded."""

import socket

import pytest

pytest.importorskip("os_ken")

IMPORTS = "from ryu.base.app_manager import RyuApp, require_app\nfrom ryu.app import wsgi\n"
DROPPED = "from os_ken import version\nfrom ovs.db.idl import _uuid_to_row"
WEB = "class Web(RyuApp): _CONTEXTS = {'wsgi': wsgi.WSGIApplication}"


@pytest.fixture
def refusal(spawn, tmp_path):
    """Write Ryu's samples, and get the controller's last words on some. REST's port is taken."""

    def run(samples, *apps):
        for name, text in samples.items():
            file = tmp_path / f"ryu/app/{name}.py"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(IMPORTS + text)
        # A real Ryu gives its samples and nothing else.
        (tmp_path / "ryu/__init__.py").write_text("raise SystemExit('the real Ryu was imported')")
        with socket.create_server(("127.0.0.1", 0)) as taken:
            with socket.create_server(("127.0.0.1", 0)) as free:
                ports = "--port", free.getsockname()[1], "--wsapi-port", taken.getsockname()[1]
            process = spawn("controller", *(f"--app={app}" for app in apps), *ports, cwd=tmp_path)
            _, complaint = process.communicate(timeout=120)
        assert (process.returncode, "Traceback" in complaint) == (2, False), complaint
        return complaint.splitlines()[-1]

    return run


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("class Old(RyuApp): OFP_VERSIONS = [1]", "does not speak OpenFlow 1.3"),
        ("from ryu.app.wsgi import websocket", "serves REST but not WebSocket"),
        ("from ryu.lib import dropped", "os-ken stands in for Ryu"),
        (f"{DROPPED}\n{WEB}", "already in use"),
    ],
)
def test_what_a_ryu_application_cannot_have_is_named(refusal, text, cause):
    assert cause in refusal({"sample": text}, "ryu.app.sample")


@pytest.mark.parametrize(
    ("app", "text", "cause"),
    [
        ("ryu/app/sample.py", "print 'old'", "sample.py, line 3: SyntaxError"),
        ("ryu.app.sample", "from ryu.app import other", "other.py, line 3: SyntaxError"),
        ("ryu/app/sample.py", "import absent", "sample.py, line 3: ModuleNotFoundError"),
        ("ryu.app.sample", "import json\njson.loads('')", "sample.py, line 4: JSONDecodeError"),
        ("ryu/app/sample.py", "raise SystemExit(0)", "sample.py, line 3: SystemExit"),
        ("ryu/app/sample.py", f"{WEB}\nrequire_app('ryu.app.other')", "other.py, line 3: Syntax"),
        (
            "ryu/app/sample.py",
            "class New(RyuApp):\n  def __init__(self): {}['dpset']",
            "sample.py, line 4: KeyError: 'dpset'",
        ),
        ("ryu/app/simple.py", "", "simple.py: there is no such file"),
    ],
)
def test_an_error_while_loading_is_one_line_with_its_place(refusal, app, text, cause):
    assert cause in refusal({"sample": text, "other": "def ("}, app)


def test_a_package_finds_the_samples_that_it_requires_and_each_is_loaded_once(refusal):
    gui = "class Gui(RyuApp): pass\nrequire_app('ryu.app.web')"
    samples = {"gui/__init__": "", "gui/gui": gui, "web": WEB}
    assert "already in use" in refusal(samples, "ryu/app/gui/gui.py", "ryu/app/web.py")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WEB, "both call their application Web"),
        ("class Other(RyuApp): _CONTEXTS = {'wsgi': dict}", "differ on the context 'wsgi'"),
    ],
)
def test_applications_that_clash_are_named(refusal, text, cause):
    assert cause in refusal({"one": WEB, "two": text}, "ryu.app.one", "ryu.app.two")
