"""The surface of `import gigprint`."""

import dataclasses
import inspect
from enum import Enum
from functools import cached_property

import gigprint
from tests.release.compatibility import REQUIRED

# Programs get these from a `Library`, and cannot build them from public parts.
_WITHOUT_CONSTRUCTOR = {"Genres", "Sound"}
_PROTOCOLS = {"__aenter__", "__aexit__", "__enter__", "__exit__", "__iter__", "__len__", "__getitem__"}


def python_surface(folder):
    surface = describe({name: getattr(gigprint, name) for name in (*gigprint.__all__, "__version__")})
    # Attributes that a constructor sets show only on an instance.
    for instance in (gigprint.Library(folder), gigprint.AudioError(gigprint.Fault.EMPTY, "")):
        owner = type(instance).__name__
        surface |= {f"{owner}.{name}": ["attribute"] for name in vars(instance) if not name.startswith("_")}
    return surface


def describe(public):
    surface = {}
    for name, value in public.items():
        if inspect.isclass(value):
            surface |= _class(name, value, public)
        else:
            surface |= _function(name, value) if callable(value) else {name: [type(value).__name__]}
    return surface


def _class(name, cls, public):
    bases = {key: base for key, base in public.items() if base in cls.__mro__[1:]}
    standard = [base for base in (Exception, Enum, str, int, tuple) if issubclass(cls, base)]
    traits = [f"is {base}" for base in (*bases, *(base.__name__ for base in standard))]
    surface = {name: ["class", *traits, *["hashable"] * (cls.__hash__ is not None)]}
    if issubclass(cls, Enum):
        return surface | {f"{name}.{key}": [f"value {m.value!r}"] for key, m in cls.__members__.items()}
    if name not in _WITHOUT_CONSTRUCTOR and inspect.isfunction(cls.__init__):
        surface |= _parameters(name, cls.__init__, skip=1)
    if dataclasses.is_dataclass(cls):
        fields = [field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")]
        surface |= {f"{name}.{field}": ["attribute"] for field in fields}
    inherited = {member for base in standard for member in dir(base)}
    for member in sorted(set(dir(cls)) - inherited):
        if member.startswith("_") and member not in _PROTOCOLS:
            continue
        value = inspect.getattr_static(cls, member)
        if inspect.isroutine(value) and not isinstance(value, cached_property):
            surface |= _function(f"{name}.{member}", getattr(cls, member), skip=inspect.isfunction(value))
        else:
            surface[f"{name}.{member}"] = ["attribute"]
    return surface


def _function(name, function, skip=0):
    kind = "coroutine" if inspect.iscoroutinefunction(function) else "function"
    return {name: [kind]} | ({} if name.endswith("__") else _parameters(name, function, skip))


def _parameters(owner, function, skip):
    surface = {}
    for position, parameter in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        if parameter.kind is parameter.VAR_POSITIONAL:
            surface[f"{owner}(*)"] = [f"position {position}"]
        elif parameter.kind is parameter.VAR_KEYWORD:
            surface[f"{owner}(**)"] = []
        else:
            surface[f"{owner}({parameter.name})"] = [
                *[f"position {position}"] * (parameter.kind is not parameter.KEYWORD_ONLY),
                *["keyword"] * (parameter.kind is not parameter.POSITIONAL_ONLY),
                *_default(parameter.default),
            ]
    return surface


def _default(value):
    if value is inspect.Parameter.empty:
        return [REQUIRED]
    if dataclasses.is_dataclass(value):  # Field by field, so that its class may gain one.
        return [f"default {name}={field!r}" for name, field in dataclasses.asdict(value).items()]
    return [f"default {value.value if isinstance(value, Enum) else value!r}"]
