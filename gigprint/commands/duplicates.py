"""`gigprint duplicates`."""

from typing import TYPE_CHECKING, Annotated

import typer

from gigprint.commands.each_file import each_file
from gigprint.commands.printing import (
    counted,
    place,
    progress_bar,
    say,
    say_bytes,
    say_json,
    say_table,
    track_fields,
)
from gigprint.commands.running import JsonFlag, Status, only_one_of, with_library
from gigprint.core.audio.quality import Quality
from gigprint.core.clock import clock
from gigprint.core.spreadsheet import csv_bytes
from gigprint.index.duplicates.results import Copy, DuplicateGroup, Merit, Relation
from gigprint.index.results import Track

if TYPE_CHECKING:
    from gigprint.index.library import Library

_MERITS = {
    Merit.PRESENT: "still there",
    Merit.NOT_IN_A_BIN: "not in a bin or a snapshot",
    Merit.IN_ALBUM_FILE: "its file holds other songs too",
    Merit.NOT_A_LINK: "not a link",
    Merit.COMPLETE: "more complete",
    Merit.BANDWIDTH: "more treble",
    Merit.STEREO: "not mono",
    Merit.LOSSLESS: "lossless",
    Merit.BIT_DEPTH: "more bits to a sample",
    Merit.CHANNELS: "more channels",
    Merit.SAMPLE_RATE: "a higher sample rate",
    Merit.BIT_RATE: "a higher bit rate for its codec",
    Merit.TAGGED: "names the artist",
    Merit.SMALLER: "as good and smaller",
    Merit.LESS_SILENCE: "less silence",
    Merit.FIRST: "first among equals",
}
_COLUMNS = (
    "path",
    "title",
    "artist",
    "relation",
    "offset",
    "shared",
    "extra",
    "lacking",
    "differing",
    "present",
)
_GROUP_COLUMNS = (*_COLUMNS, "spare_bytes", "codec", "bit_rate", "bandwidth_hz")


def duplicates(
    context: typer.Context,
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE...]", help="Check these against the library instead.")
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Find copies of one recording. No file is deleted."""
    only_one_of(csv=as_csv, json=as_json)

    async def in_library(library: "Library") -> None:
        with progress_bar("Comparing"):
            groups = await library.duplicates()
        if as_json:
            for group in groups:
                say_json(_group_fields(group))
        elif as_csv:
            rows = [
                [
                    number,
                    *map(fields.get, _GROUP_COLUMNS),
                    _why(group) if fields["relation"] == "keep" else "",
                ]
                for number, group in enumerate(groups, start=1)
                for fields in _members(group)
            ]
            say_bytes(csv_bytes([("group", *_GROUP_COLUMNS, "why"), *rows]))
        else:
            _print_groups(groups)

    async def of_files(library: "Library") -> Status:
        rows: list[list[object]] = []

        def show(file: str, copies: list[Copy]) -> None:
            if as_json:
                say_json({"file": file, "copies": [_copy_fields(copy) for copy in copies]})
            elif as_csv:
                for fields in [*map(_copy_fields, copies)] or [{"relation": "new"}]:
                    rows.append([file, *map(fields.get, _COLUMNS)])
            else:
                _print_copies(file, copies)

        status = await each_file(files or [], library.copies_of, show, as_json=as_json)
        if as_csv:
            say_bytes(csv_bytes([("file", *_COLUMNS), *rows]))
        return status

    with_library(context, of_files if files else in_library)


def _group_fields(group: DuplicateGroup) -> dict[str, object]:
    members = _members(group)
    return {
        "files": [fields["path"] for fields in members],
        "keep": str(group.keep.path),
        "merits": group.merits,
        "why": _why(group),
        "wasted_bytes": group.wasted_bytes,
        "tracks": members,
    }


def _members(group: DuplicateGroup) -> list[dict[str, object]]:
    def facts(track: Track) -> dict[str, object]:
        quality = group.qualities[track.id]
        spare = {
            "spare_bytes": group.spare_bytes.get(track.id, 0),
            "present": quality is not None,
            "better": track.id in group.better,
        }
        return spare | (vars(quality) if quality else {})

    kept = track_fields(group.keep) | {"relation": "keep"} | facts(group.keep)
    return [kept, *(_copy_fields(copy) | facts(copy.track) for copy in group.copies)]


def _copy_fields(copy: Copy) -> dict[str, object]:
    return track_fields(copy.track) | {
        "relation": copy.relation,
        "offset": round(copy.offset_seconds, 2),
        "shared": round(copy.shared_seconds, 1),
        "extra": round(copy.extra_seconds, 1),
        "lacking": round(copy.lacking_seconds, 1),
        "differing": round(copy.differing_seconds, 1),
        "has_more": copy.has_more,
        "has_all": copy.has_all,
        "present": copy.present,
    }


def _print_groups(groups: list[DuplicateGroup]) -> None:
    for group in groups:
        say(group.keep.name, "bold")
        rows = [
            (
                "keep",
                "",
                clock(group.keep.seconds),
                _format(group.qualities[group.keep.id]),
                place(group.keep),
            )
        ]
        rows += [
            (
                _relation(c, is_better=c.track.id in group.better),
                _offset(c),
                clock(c.track.seconds),
                _format(group.qualities[c.track.id]),
                place(c.track),
            )
            for c in group.copies
        ]
        say_table(["", "begins", "length", "format", "file"], rows, numbers=["begins", "length"])
        say(f"Best to keep: {_why(group)}. Space to win: {_megabytes(group.wasted_bytes)}.")
        say()
    total = _megabytes(sum(group.wasted_bytes for group in groups))
    say(
        f"{counted(len(groups), 'group')}, with {total} to win. No file was deleted."
        if groups
        else "No duplicates."
    )


def _print_copies(file: str, copies: list[Copy]) -> None:
    say(f"{file}: {_verdict(copies)}", "bold")
    if copies:
        rows = [
            (_relation(c), _offset(c), clock(c.track.seconds), c.track.name, place(c.track)) for c in copies
        ]
        say_table(["", "begins", "length", "track", "file"], rows, numbers=["begins", "length"])


def _verdict(copies: list[Copy]) -> str:
    others = [copy for copy in copies if copy.relation != Relation.ITSELF]
    if len(others) < len(copies):
        return f"it is the library's own file{', and has copies' if others else ''}"
    if any(copy.present and copy.has_all for copy in others):
        return "the library has it"
    if any(copy.present for copy in others):
        return "the library has only part of it"
    return "the library had it, but that file is gone or has changed" if others else "new"


def _why(group: DuplicateGroup) -> str:
    return ", ".join(_MERITS[merit] for merit in group.merits)


def _relation(copy: Copy, *, is_better: bool = False) -> str:
    words = {Relation.INSIDE: "a part of it", Relation.CONTAINS: "contains it"}
    differs = copy.has_more and copy.differing_seconds >= 1
    remarks = {
        words.get(copy.relation, copy.relation.replace("_", " ")): True,
        f"with {clock(copy.extra_seconds)} of its own": copy.has_more and copy.extra_seconds >= 1,
        f"differs for {clock(copy.differing_seconds)}": differs,
        "do not delete: its file holds other songs": copy.track.start_seconds is not None,
        "sounds better": is_better,
        "gone or changed": not copy.present,
    }
    return ", ".join(remark for remark, holds in remarks.items() if holds)


def _offset(copy: Copy) -> str:
    return f"{copy.offset_seconds:+.1f} s" if copy.offset_seconds else "0 s"


def _format(quality: Quality | None) -> str:
    if quality is None:
        return "unknown"
    rate = f"{quality.bit_rate / 1000:.0f}k" if quality.bit_rate else ""
    if quality.lossless:
        rate = f"{quality.bit_depth or '?'}/{quality.sample_rate / 1000:g}"
    codec = "pcm" if quality.codec.startswith("pcm") else quality.codec
    return " ".join(
        filter(
            None, (codec, rate, "mono" * (quality.channels == 1), f"to {quality.bandwidth_hz / 1000:.0f} kHz")
        )
    )


def _megabytes(size_bytes: int) -> str:
    return f"{size_bytes / 1e6:,.1f} MB"
