"""The surface of the `gigprint` command: its arguments, its settings and its JSON."""

import os
import re
from collections import defaultdict
from contextlib import chdir
from enum import Enum, EnumType
from pathlib import Path
from typing import get_args
from unittest.mock import patch

from typer.main import get_command

from tests.gigprint.command import json_lines, run
from tests.music import hall_note, write_track
from tests.release.compatibility import REQUIRED

# Run in this order on the sample library. `absent` gives the fields of a failure.
JSON_RUNS = (
    "index build music",
    "index add --if-new copy.flac absent",
    "index list",
    "index info",
    "identify note.ogg absent",
    "identify note.ogg --output match.svg",
    "setlist music/0.flac absent",
    "similar 1 absent",
    "duplicates",
    "duplicates copy.flac absent",
    "chords copy.flac absent --write lab",
    "genre note.ogg absent",
    "features note.ogg absent",
    "map --method pca --output map.html",
    "compare copy.flac music/0.flac --output both.svg",
    "plot note.ogg absent",
    "genre-model train library",
    "genre-model compare library --output classifiers.svg",
    "genre-model reset",
    "index remove music absent",
    "index refit",
    "doctor",
    "backup saved.zip",
    "restore saved.zip --force",
)
_JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", dict: "object"}
_ENV_EXAMPLE = Path(__file__).parents[2] / ".env.example"


def command_surface(app):
    return _command("gigprint", get_command(app))


def _command(name, command):
    surface = {name: ["command"]}
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    for position, argument in enumerate(arguments):
        surface[f"{name}(argument {position})"] = _value(argument)
    for option in (parameter for parameter in command.params if parameter not in arguments):
        kind = "flag" if option.is_flag else "takes a value"
        surface |= {f"{name}({flag})": [kind, *_value(option)] for flag in option.opts}
        surface |= {f"{name}({flag})": ["negating flag"] for flag in option.secondary_opts}
    for word, subcommand in getattr(command, "commands", {}).items():
        surface |= _command(f"{name} {word}", subcommand)
    return surface


def _value(parameter):
    default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
    return [
        REQUIRED if parameter.required else f"default {default!r}",
        *["repeats"] * (parameter.multiple or parameter.nargs == -1),
        *(f"choice {choice}" for choice in _choices(parameter.type_descriptor.annotation)),
    ]


def _choices(annotation):
    if isinstance(annotation, EnumType):
        return [member.value for member in annotation]
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def settings_surface(data):
    """The variables of `.env.example`. One is shown to be read when `doctor` refuses a bad value of it."""
    surface = {}
    for name in sorted(set(re.findall(r"GIGPRINT_[A-Z_]+", _ENV_EXAMPLE.read_text()))):
        # Without a token nothing is sent.
        with patch.dict(os.environ, {name: "?"}):
            findings = json_lines(run(data, "doctor", "--json"))
        faults = [finding["detail"] for finding in findings if finding["status"] == "fault"]
        surface[name] = ["setting", *["checked"] * any(name in fault for fault in faults)]
    return surface


def json_surface(data, folder):
    """Run every command that takes `--json`, but for the one that needs PostgreSQL."""
    write_track(folder / "music" / "0.flac", 0, seconds=20)
    write_track(folder / "music" / "twin.flac", 0, seconds=20, title="Twin")  # One of the two is a move.
    for seed in range(40, 45):  # Ten folds need ten tracks of one genre, and the sample has five.
        write_track(folder / "music" / f"{seed}.flac", seed, seconds=2, genre="Lullaby")
    write_track(folder / "copy.flac", 0, seconds=20, title="Copy")
    (folder / "note.ogg").write_bytes(hall_note(0, start=5))
    with chdir(folder):
        return {name: traits for words in JSON_RUNS for name, traits in json_fields(data, words).items()}


def json_fields(data, words):
    result = run(data, *words.split(), "--json")
    assert result.stdout, f"{words}: {result.stderr}"
    return {words: [f"exit status {result.exit_code}"]} | describe_json(words, json_lines(result))


def describe_json(words, lines):
    types = defaultdict(set)

    def visit(path, value):
        types[path].update([] if value is None else [_JSON_TYPES[type(value)]])
        if isinstance(value, dict):
            for key, field in value.items():
                visit(f"{path}.{key}", field)
        elif isinstance(value, list):
            for item in value:
                visit(f"{path}[]", item)

    for line in lines:
        for key, field in line.items():
            visit(f"{words} > {key}", field)
    return {path: sorted(names) for path, names in types.items()}
