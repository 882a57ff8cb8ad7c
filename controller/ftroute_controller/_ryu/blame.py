"""Say which line of an application is behind an error or a message, in place of a traceback."""

import sysconfig
import traceback
from pathlib import Path

import os_ken

_OWN = str(Path(__file__).parents[1]), "<"
_LIBRARIES = *os_ken.__path__, *map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))


def describe(error: BaseException) -> str:
    """An error in one line: where it arose, if that is known, and what it is."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}, line {error.lineno}: {type(error).__name__}: {error.msg}"
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    stack = traceback.extract_tb(error.__traceback__)
    # os-ken's loader stands above whatever it has imported or started, and is not to blame.
    place = _place([x for x in stack if not _is_loader(x.filename)])
    return f"{place}: {cause}" if place else cause


def caller() -> str:
    """The file and line from which an application has called into ftroute."""
    return _place(traceback.extract_stack())


def _place(stack: list[traceback.FrameSummary]) -> str:
    """The innermost line that the user wrote, or failing that a library's."""
    others = [frame for frame in stack if not frame.filename.startswith(_OWN)]
    users = [frame for frame in others if not frame.filename.startswith(_LIBRARIES)]
    if not others:
        return ""
    frame = (users or others)[-1]
    return f"{frame.filename}, line {frame.lineno}"


def _is_loader(filename: str) -> bool:
    return filename.endswith(("/os_ken/utils.py", "/app_manager.py", "/importlib/__init__.py"))
