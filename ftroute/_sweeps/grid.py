"""The settings of a sweep's rows: every combination of the values given."""

import hashlib
import inspect
import itertools
import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ftroute._arguments import look_up, whole_number
from ftroute._drills.workload import MAX_PACKETS
from ftroute._errors import ParameterError
from ftroute._failures.models import NAMES, Model, model_name
from ftroute._limits import check_limit
from ftroute._network.router import Router
from ftroute._network.settings import SETTINGS
from ftroute._rivals import find_scheme
from ftroute._rivals.custom import name_of, source_files
from ftroute._sweeps.journal import REQUIRED, Row

UNKNOWN_CODE = "unknown"
_MOST_COMBINATIONS = 1_000_000


# Each checks one value.
_CHECKS: dict[str, Callable[[Any], Any]] = {
    **{name: partial(each.checked, name) for name, each in SETTINGS.items() if name != "scheme"},
    "failures": lambda x: None if x is None else whole_number("failures", x),
    "packets": lambda x: whole_number("packets", x, 1, MAX_PACKETS),
    "model": str,
    "pairs": lambda x: look_up("choice of pairs", x, {"sampled": "sampled", "demands": "demands"}),
    "ttl": lambda x: None if x is None else whole_number("ttl", x, 1),
}
AXES: tuple[str, ...] = tuple(dict.fromkeys([*REQUIRED, *_CHECKS]))
"""The keywords of `sweep` that take several values, in the order of a row's columns."""


def several(name: str, given: Any) -> list[Any]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    values = list(itertools.islice(given, _MOST_COMBINATIONS + 1)) if is_list else [given]
    if not values:
        raise ParameterError(f"{name} needs a value, or a list of values")
    return values


def combinations(
    schemes: Mapping[str, str | type[Router]], models: Mapping[str, Model], **given: Any
) -> list[Row]:
    """A row for each combination. `given` has one value or several for each other setting."""
    given["model"] = list(models)
    values = {x: list(dict.fromkeys(map(_CHECKS[x], several(x, given[x])))) for x in AXES}
    count = len(schemes) * math.prod(map(len, values.values()))
    check_limit("the sweep", count, _MOST_COMBINATIONS, "combinations")
    model_codes = {
        name: {} if isinstance(model, str) else {"model_code": _model_code(model)}
        for name, model in models.items()
    }
    rows = []
    for name, scheme in schemes.items():
        code = {} if isinstance(scheme, str) else {"code": _hash_of(scheme, source_files(scheme))}
        for chosen in itertools.product(*values.values()):
            settings = dict(zip(values, chosen, strict=True))
            rows.append({"scheme": name, **settings, **code, **model_codes[settings["model"]]})
    return rows


def models_by_name(models: Any) -> dict[str, Model]:
    """The failure models by name. Given a mapping, a user's function goes by its key."""
    if isinstance(models, Mapping):
        pairs = [(str(name), models[name]) for name in several("model", models)]
    else:
        pairs = [(model_name(model), model) for model in several("model", models)]
    named: dict[str, Model] = {}
    for name, model in pairs:
        if not callable(model):
            kind = model.partition(":")[0] if isinstance(model, str) else model
            look_up("failure model", kind, NAMES)
            name = model
        if named.setdefault(name, model) != model:
            raise ParameterError(f"two failure models are named {name!r}; name them in a dict")
    return named


def schemes_by_name(schemes: Any) -> dict[str, str | type[Router]]:
    named: dict[str, str | type[Router]] = {}
    for given in several("schemes", schemes):
        if isinstance(given, Router):
            raise ParameterError(
                "a sweep builds each scheme on each topology, so give its name or its class,"
                f" and not a {type(given).__name__} that is built already"
            )
        scheme = find_scheme(given)
        name = scheme if isinstance(scheme, str) else name_of(scheme)
        if named.setdefault(name, scheme) != scheme:
            raise ParameterError(f"two schemes are named {name!r}; each needs a name of its own")
    return named


def _model_code(model: Callable[..., Any]) -> str:
    """Only a top-level function has a hash. Any other may hold values that its file does not."""
    is_plain = inspect.isfunction(model) and "<" not in model.__qualname__
    path = model.__code__.co_filename if is_plain else ""
    return _hash_of(model, [path] if os.path.isfile(path) else [])


def _hash_of(code: Callable[..., Any], files: list[str]) -> str:
    """A hash of a user's source, so that rows from before an edit are not taken for new ones."""
    if not files:
        return UNKNOWN_CODE
    source = b"".join(Path(path).read_bytes() for path in files)
    return hashlib.sha256(code.__qualname__.encode() + source).hexdigest()[:16]
