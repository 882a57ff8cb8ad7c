"""The applications that cannot be loaded."""

import socket

import pytest


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("class Old(RyuApp): OFP_VERSIONS = [1]", "does not speak OpenFlow 1.3"),
        ("from ryu.app.wsgi import websocket", "serves REST but not WebSocket"),
        ("class Web(RyuApp): _CONTEXTS = {'wsgi': wsgi.WSGIApplication}", "already in use"),
    ],
)
def test_what_a_ryu_application_cannot_have_is_named(spawn, tmp_path, text, cause):
    pytest.importorskip("os_ken")
    # A real Ryu gives its samples and nothing else.
    (tmp_path / "ryu/app").mkdir(parents=True)
    (tmp_path / "ryu/__init__.py").write_text("raise SystemExit('the real Ryu was imported')")
    imports = "from ryu.base.app_manager import RyuApp\nfrom ryu.app import wsgi\n"
    (tmp_path / "ryu/app/sample.py").write_text(imports + text)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        with socket.create_server(("127.0.0.1", 0)) as free:
            ports = "--port", free.getsockname()[1], "--wsapi-port", taken.getsockname()[1]
        process = spawn("controller", "--app", "ryu.app.sample", *ports, cwd=tmp_path)
        _, complaint = process.communicate(timeout=120)
    assert (process.returncode, cause in complaint) == (2, True), complaint
