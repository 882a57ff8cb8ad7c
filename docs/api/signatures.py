"""Give autodoc each annotation in the words of its source, which Python does not keep.

Left alone, autodoc would show a `Link` as `tuple[Hashable, Hashable, Hashable]`, and a class by the
private module that defines it. Here our classes go by their bare names, and outside ones by their
full names. An alias keeps its name if types.rst explains it, and is otherwise spelled out.
"""

import ast
import inspect
import re
import sys
from dataclasses import dataclass, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ftroute._network.settings import SETTINGS, Settings

PACKAGES = ("ftroute", "ftroute_controller")
EXPLAINED = re.findall(r"py:type:: (\w+)", Path(__file__).with_name("types.rst").read_text("utf-8"))


@dataclass(frozen=True)
class Shown:
    """An annotation that autodoc prints as it is. It would evaluate a string."""

    text: str

    def __repr__(self) -> str:
        return self.text


def is_ours(module: str) -> bool:
    return module.partition(".")[0] in PACKAGES


@cache
def statements_of(module: str) -> list[ast.stmt]:
    """Its top level, with what is under `if TYPE_CHECKING`."""
    body = ast.parse(inspect.getsource(sys.modules[module])).body
    return [each for top in body for each in (top.body if isinstance(top, ast.If) else [top])]


def meaning(name: str, module: str) -> str:
    """What to show for a name that an annotation in the module uses."""
    for statement in statements_of(module):
        match statement:
            case ast.Assign([ast.Name(alias)], value) if alias == name:
                return name if name in EXPLAINED else spelled(value, module)
            case ast.Import(names) | ast.ImportFrom(names=names):
                for each in names:
                    if (each.asname or each.name) != name:
                        continue
                    if isinstance(statement, ast.Import):
                        return each.name
                    if is_ours(statement.module):
                        return meaning(each.name, statement.module)
                    return f"~{statement.module}.{each.name}"
    return name


def spelled(annotation: ast.expr, module: str) -> str:
    match annotation:
        case ast.Name(name):
            return meaning(name, module)
        case ast.Constant(str(quoted)):
            return spelled(ast.parse(quoted, mode="eval").body, module)
        case ast.Attribute(owner, name):
            return f"{spelled(owner, module)}.{name}"
        case ast.BinOp(left, _, right):
            return f"{spelled(left, module)} | {spelled(right, module)}"
        case ast.Tuple([_, *_] as items):
            return ", ".join(spelled(item, module) for item in items)
        case ast.List(items):
            return f"[{', '.join(spelled(item, module) for item in items)}]"
        case ast.Subscript(ast.Name("Literal"), values):
            return f"~typing.Literal[{ast.unparse(values).strip('()')}]"
        case ast.Subscript(generic, items):
            outer, inner = spelled(generic, module), spelled(items, module)
            return outer if inner == "~typing.Any" and "Graph" in outer else f"{outer}[{inner}]"
        case ast.Call(ast.Name("TypeVar"), [ast.Constant(name), *_]):
            return name
    return ast.unparse(annotation)


def written_in(definition: ast.stmt, module: str) -> dict[str, Shown]:
    """The annotations of a function's parameters and result, or of a class's fields."""
    if isinstance(definition, ast.FunctionDef):
        parameters = [x for x in ast.walk(definition.args) if isinstance(x, ast.arg)]
        written = {x.arg: x.annotation for x in parameters} | {"return": definition.returns}
    else:
        fields = [x for x in ast.walk(definition) if isinstance(x, ast.AnnAssign)]
        written = {
            ast.unparse(x.target).removeprefix("self."): x.annotation
            for x in fields
            if x in definition.body or isinstance(x.target, ast.Attribute)
        }
    return {name: Shown(spelled(x, module)) for name, x in written.items() if x}


def definition_of(name: str, statements: list[ast.stmt]) -> Any:
    return next(x for x in statements if getattr(x, "name", None) == name)


def restate_function(function: Any, definition: ast.FunctionDef) -> None:
    annotations = written_in(definition, function.__module__)
    # `takes_settings` spells out `**settings`. A sweep's `**options` may be lists, so get no types.
    if "settings" in annotations:
        for name in inspect.signature(function).parameters.keys() & SETTINGS.keys():
            annotations.setdefault(name, Settings.__annotations__[name])
    function.__annotations__ = annotations


@cache
def restate(public: Any) -> None:
    """Replace the annotations of a function, or of a class with its methods and its bases."""
    if not is_ours(public.__module__):
        return
    definition = definition_of(public.__name__, statements_of(public.__module__))
    if isinstance(definition, ast.FunctionDef):
        restate(Settings)
        restate_function(public, definition)
        return
    for base in public.__bases__:
        restate(base)
    public.__annotations__ = written_in(definition, public.__module__)
    if is_dataclass(public):
        public.__init__.__annotations__ = public.__annotations__
    for method in definition.body:
        if isinstance(method, ast.FunctionDef):
            member = getattr(public, method.name)
            wrapped = [getattr(member, x, None) for x in ("fget", "func", "__func__")]
            restate_function(next(filter(None, wrapped), member), method)
