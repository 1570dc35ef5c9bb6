"""The comparison passes additions and fails on each kind of break."""

from dataclasses import field, make_dataclass
from enum import StrEnum
from typing import Annotated

import pytest
import typer

from tests.release.command_line import command_surface, describe_json
from tests.release.compatibility import breaks
from tests.release.python_api import describe


def changes(old, new):
    return breaks(describe({"it": old}), describe({"it": new}))


def find(source, top=5, *, artist=None): ...


async def find_later(source, top=5, *, artist=None): ...


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda source, top=5, *, artist=None, exhaustive=False: None, []),
        (lambda source=None, top=5, artist=None: None, []),
        (lambda source, top=5: None, ["it(artist)"]),
        (lambda clip, top=5, *, artist=None: None, ["it(source)", "it(clip)"]),
        (lambda source, /, top=5, *, artist=None: None, ["it(source)"]),
        (lambda source, *, top=5, artist=None: None, ["it(top)"]),
        (lambda source, exhaustive=False, top=5, *, artist=None: None, ["it(top)"]),
        (lambda source, top=3, *, artist=None: None, ["it(top)"]),
        (lambda source, top=5, *, artist=None, limits: None, ["it(limits)"]),
        (find_later, ["it"]),
    ],
)
def test_signatures(new, broken):
    assert [line.split()[0] for line in changes(find, new)] == broken


def test_fields_and_properties():
    old = make_dataclass("Old", ["title"], namespace={"name": property(str)})
    assert changes(old, make_dataclass("New", ["title", ("name", str, field(default=""))])) == []
    assert changes(old, make_dataclass("New", ["title", "name"])) == ["it(name) is now required"]
    assert changes(old, make_dataclass("New", ["title"])) == ["it.name is gone"]


def test_enum_members():
    old = StrEnum("Old", {"EMPTY": "empty"})
    assert changes(old, StrEnum("New", {"SILENT": "silent", "EMPTY": "empty"})) == []
    assert changes(old, StrEnum("New", {"BLANK": "empty"})) == ["it.EMPTY is gone"]
    assert changes(old, StrEnum("New", {"EMPTY": "blank"}))


def test_names_and_bases_of_errors():
    base = type("Base", (Exception,), {})
    old = describe({"Base": base, "Busy": type("Busy", (base,), {})})
    assert breaks(old, describe({"Base": base})) == ["Busy is gone"]
    [found] = breaks(old, describe({"Base": base, "Busy": type("Busy", (Exception,), {})}))
    assert found.startswith("Busy has lost ['is Base']")


def test_flags():
    def surface(function):
        (app := typer.Typer(add_completion=False)).command()(function)
        return command_surface(app)

    def old(file: str, top: int = 5): ...
    def extended(path: str, top: int = 5, plot: bool = False): ...
    def renamed(file: str, most: int = 5): ...
    def demanding(file: str, artist: Annotated[str, typer.Option()], top: int = 5): ...

    assert breaks(surface(old), surface(extended)) == []
    assert breaks(surface(old), surface(renamed)) == ["gigprint(--top) is gone"]
    assert breaks(surface(old), surface(demanding)) == ["gigprint(--artist) is now required"]


def test_json_fields():
    def changed_to(match):
        return breaks(
            describe_json("run", [{"matches": [{"id": 1}]}]), describe_json("run", [{"matches": [match]}])
        )

    assert changed_to({"id": 2, "score": 0.5}) == []
    assert changed_to({"track": 1}) == ["run > matches[].id is gone"]
    assert changed_to({"id": "1"})
