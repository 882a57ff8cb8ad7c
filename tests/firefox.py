"""Drive Debian's Firefox, which Playwright cannot, over Firefox's own Marionette protocol."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager

_PREFERENCES = {
    "marionette.port": 0,
    # The browser is to reach nothing but its files.
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}
_PATIENCE_SECONDS = 120


@contextmanager
def firefox(program, profile, preferences):
    """Start it with an empty profile, and give a function that sends it one command."""
    profile.mkdir()
    settings = (_PREFERENCES | preferences).items()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in settings)
    (profile / "user.js").write_text("".join(lines))
    words = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        address = "127.0.0.1", _port(process, profile / "MarionetteActivePort")
        with socket.create_connection(address, _PATIENCE_SECONDS) as link:
            stream = link.makefile("rb")

            def send(command, **parameters):
                message = json.dumps([0, 0, f"WebDriver:{command}", parameters])
                link.sendall(f"{len(message)}:{message}".encode())
                _, _, error, result = _receive(stream)
                assert not error, error
                return result.get("value") if result else None

            _receive(stream)
            send("NewSession")
            yield send
    finally:
        process.terminate()
        process.wait()


def _port(process, path):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (path.exists() and path.read_text()):
        assert process.poll() is None, "Firefox ended at once"
        assert time.monotonic() < deadline, "Firefox did not start"
        time.sleep(0.05)
    return int(path.read_text())


def _receive(stream):
    """A message is its length, a colon, and JSON."""
    length = b""
    while (byte := stream.read(1)) != b":":
        assert byte, "Firefox hung up"
        length += byte
    return json.loads(stream.read(int(length)))
