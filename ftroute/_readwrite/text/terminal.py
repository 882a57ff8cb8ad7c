"""A saved terminal log as the screen showed it: without colours, pagers' prompts or time stamps."""

import re
from dataclasses import replace

from ftroute._readwrite.text.decoding import Text

_ESCAPE = re.compile(r"\x1b(?:\[[0-9;?]{0,32}[@-~]|\][^\a\n]{0,256}\a|[(][A-Z0-9]|[=>78M])|\a")
_MORE = r"<?-{2,4} ?\(?[Mm]ore(?: [0-9]{1,3}%)?\)? ?-{2,4}>?"
# A pager rubs its prompt out with backspaces, spaces and more backspaces. Some logs spell them ^H.
_PAGER = re.compile(rf" ?{_MORE}(?: ?(?:\x08|\^H)++ *+(?:\x08|\^H)*+)?")
_ENDS_IN_PAGER = re.compile(rf"{_MORE}\s*+\Z")
_STAMP = re.compile(r"^\[[^\]\n]{0,20}[0-9]{2}:[0-9]{2}:[0-9]{2}[^\]\n]{0,12}\]:? ?", re.MULTILINE)


def as_shown(text: Text) -> Text:
    """The log as it was on the screen. Every line keeps its number."""
    content = _STAMP.sub("", _ESCAPE.sub("", text.content))
    if "ore" in content:
        content = _PAGER.sub("", content)
    if "\b" in content:
        content = "\n".join(map(_rubbed_out, content.split("\n")))
    return replace(text, content=content.replace("\xa0", " "))


def drop_telnet_zeros(content: str) -> str:
    """Telnet follows a bare carriage return with a zero, which its logs keep."""
    return content.replace("\r\0", "\r")


def ends_at_a_pager(text: Text) -> bool:
    """Whether the log stops where the router waited for a key."""
    return bool(_ENDS_IN_PAGER.search(_ESCAPE.sub("", text.content[-200:])))


def _rubbed_out(line: str) -> str:
    if "\b" not in line:
        return line
    shown: list[str] = []
    for character in line:
        if character == "\b":
            del shown[-1:]
        else:
            shown.append(character)
    return "".join(shown)
