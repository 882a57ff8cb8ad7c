"""Processes that work beside the lab's main one."""

import multiprocessing
import os
from collections.abc import Callable
from multiprocessing.process import BaseProcess


def fork(body: Callable[[], None]) -> BaseProcess:
    """Run `body` in a process that Ctrl-C at the prompt does not reach."""

    def run() -> None:
        os.setsid()
        body()

    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    return process
