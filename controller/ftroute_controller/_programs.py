"""Run programs, with no shell, or fork, and wait for what they should bring about."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from multiprocessing.connection import wait

from ftroute_controller import _linux as linux
from ftroute_controller._errors import LabError

# Long enough for a large lab on a busy machine. Only a lab that is broken waits this long.
PATIENCE_SECONDS = 120.0


def run(*command: str, feed: str = "", env: Mapping[str, str] | None = None) -> str:
    """Run a program to its end, with `feed` as its input, and return what it printed."""
    try:
        done = subprocess.run(
            command,
            input=feed,
            env=env,
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise LabError(f"{command[0]} failed: {error}") from error
    if done.returncode:
        raise LabError(f"{' '.join(command)} failed: {done.stderr.strip()}")
    return done.stdout


def fork_tied(body: Callable[[], None]) -> int:
    """Run `body` in a child that cannot outlive this process."""
    parent = os.pidfd_open(os.getpid())
    if child := os.fork():
        os.close(parent)
        return child
    try:
        linux.die_with_parent()
        # The parent may have died before the kernel was asked to watch it.
        if not wait([parent], 0):
            body()
    finally:
        # A forked child must not run the exit handlers that it inherited.
        flush_streams()
        os._exit(0)


def flush_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()


def wait_until(
    condition: Callable[[], object], what: str, patience: float = PATIENCE_SECONDS
) -> None:
    """Return once `condition` holds. `what` completes the sentence "gave up waiting for"."""
    deadline = time.monotonic() + patience
    while not condition():
        if time.monotonic() > deadline:
            raise LabError(f"gave up waiting for {what} after {patience:.0f} s")
        time.sleep(0.02)
