"""The Sphinx extension behind these pages. It makes names into links, and hides private paths.

A class that a result holds but that no package exports is a *part*. A page names it by its private
path, and the site shows it with no module and no methods.
"""

import inspect
import pkgutil
import re
import warnings
from pathlib import Path
from typing import Any

from docutils import nodes
from signatures import PACKAGES, is_ours, restate
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.domains.python import PythonDomain
from sphinx.environment import BuildEnvironment
from sphinx.ext.napoleon import Config, NumpyDocstring
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

STYLE = Config(napoleon_custom_sections=["Returns"], napoleon_use_param=False)
"""A Returns section is plain prose, and parameters may share an entry.

Napoleon as an extension would also take the words before a colon in a field's docstring for a type.
"""

MARKUP = re.compile(
    r'(?P<example>>>> .*?(\n\n|$))|`(?P<code>[^`]*)`|(?P<string>"[^"]*")', re.DOTALL
)

PYTHON = "https://docs.python.org/3/library"
MANUALS = {
    r"(bool|float|int|object)": rf"{PYTHON}/functions.html#\1",
    r"(bytes|dict|frozenset|list|set|str|tuple)": rf"{PYTHON}/stdtypes.html#\1",
    r"type": f"{PYTHON}/functions.html#type",
    r"None": f"{PYTHON}/constants.html#None",
    r"(Exception|LookupError|ValueError)": rf"{PYTHON}/exceptions.html#\1",
    r"(collections\.abc|os|random|typing)\.\w+": rf"{PYTHON}/\1.html#\g<0>",
    r"networkx\.Graph": "https://networkx.org/documentation/stable/reference/classes/graph.html",
    r"networkx\.MultiGraph": (
        "https://networkx.org/documentation/stable/reference/classes/multigraph.html"
    ),
    r"pandas\.\w+": r"https://pandas.pydata.org/docs/reference/api/\g<0>.html",
    r"matplotlib\.\w+\.\w+": r"https://matplotlib.org/stable/api/_as_gen/\g<0>.html",
    r"mininet\.(\w+)\.(\w+)": r"https://mininet.org/api/classmininet_1_1\1_1_1\2.html",
    r"os_ken\.[\w.]+": "https://docs.openstack.org/os-ken/latest/api_ref.html",
}
"""Where each outside type is described. Intersphinx would need the network to find that out."""


def restate_annotations(app: Sphinx) -> None:
    for page in Path(__file__).parent.glob("*.rst"):
        for name in re.findall(r"^\.\. auto\w+:: ([\w.]+)", page.read_text("utf-8"), re.MULTILINE):
            restate(pkgutil.resolve_name(name))


def tidied(directive: type) -> type:
    """The directive, less private paths and fields' defaults. A page's contents omit its fields."""

    class Tidied(directive):
        def run(self) -> list[nodes.Node]:
            self.options.pop("canonical", None)
            self.options.pop("value", None)
            if "._" in self.options.get("module", ""):
                self.options["module"] = None
            if self.name in ("py:attribute", "py:property"):
                self.options["no-contents-entry"] = None
            return super().run()

    return Tidied


def drop_private_bases(app: Sphinx, name: str, cls: type, options: Any, bases: list[Any]) -> None:
    def is_public(base: type) -> bool:
        package = pkgutil.resolve_name(base.__module__.partition(".")[0])
        return not is_ours(base.__module__) or base.__name__ in package.__all__

    bases[:] = filter(is_public, cls.__bases__)


def skip_methods_of_parts(
    app: Sphinx, kind: str, name: str, member: Any, skip: bool, options: Any
) -> bool | None:
    is_in_part = "._" in app.env.current_document.autodoc_module
    return True if is_in_part and inspect.isfunction(member) else None


def name_defaults(
    app: Sphinx, kind: str, name: str, obj: Any, options: Any, signature: str | None, result: str
) -> tuple[str | None, str]:
    return signature and signature.replace(repr(warnings.warn), "warnings.warn"), result


def convert(app: Sphinx, kind: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """Make a docstring into reST. A name in backticks may be a link, unless it is a parameter."""
    parameters = inspect.signature(obj).parameters if kind in ("function", "method") else {}

    def marked(found: re.Match[str]) -> str:
        if found["string"]:
            return f"``{found[0]}``"
        is_name = re.fullmatch(r"[A-Za-z][\w.]*(\(\))?", found["code"] or "")
        return f":py:obj:{found[0]}" if is_name and found["code"] not in parameters else found[0]

    lines[:] = NumpyDocstring(MARKUP.sub(marked, "\n".join(lines)), STYLE).lines()


def warn_if_blank(app: Sphinx, domain: str, kind: str, content: nodes.Element) -> None:
    """Python makes up a docstring for a dataclass or a named tuple, and that does not count."""
    name, text = content.parent[0].get("fullname"), content.astext()
    if not text or text.startswith((f"{name}(", "Alias for field")):
        logging.getLogger(__name__).warning("%s has no docstring", name, location=content.parent)


def link(
    app: Sphinx, env: BuildEnvironment, reference: pending_xref, text: nodes.TextElement
) -> nodes.Element | None:
    """Resolve what Sphinx could not. With None it warns, which fails the build."""
    if reference["refdomain"] != "py":
        return None
    target = reference["reftarget"].removesuffix("()")
    if is_ours(target) and "._" in target:
        target = target.rpartition(".")[2]

    def find(name: str) -> str | None:
        names = [name, *(f"{package}.{name}" for package in PACKAGES)]
        return next((x for x in names if x in env.domains["py"].objects), None)

    if name := find(target):
        entry = env.domains["py"].objects[name]
        return make_refnode(app.builder, reference["refdoc"], entry.docname, entry.node_id, text)
    is_prose = isinstance(text, nodes.literal) and reference["reftype"] == "obj"
    if is_prose and not target.startswith(("networkx.", "random.", "typing.")):
        # Any word may stand in backticks, but a member of a class of ours must exist.
        is_member = target[0].isupper() and find(target.partition(".")[0])
        return None if is_member else text
    for pattern, address in MANUALS.items():
        if known := re.fullmatch(pattern, target):
            return nodes.reference("", "", text, internal=False, refuri=known.expand(address))
    return None


def setup(app: Sphinx) -> None:
    for kind in ("class", "exception", "method", "attribute", "property"):
        directive = tidied(PythonDomain.directives[kind])
        app.add_directive_to_domain("py", kind, directive, override=True)
    app.connect("builder-inited", restate_annotations)
    app.connect("autodoc-process-bases", drop_private_bases)
    app.connect("autodoc-process-docstring", convert)
    app.connect("autodoc-process-signature", name_defaults)
    app.connect("autodoc-skip-member", skip_methods_of_parts)
    app.connect("object-description-transform", warn_if_blank)
    app.connect("missing-reference", link)
