"""The segments of the cache: what a change costs, and what is left on disk."""

import math
import random
import shutil
from dataclasses import dataclass

import numpy as np
import pytest

from gigprint.index.cache import mapped_file, planning
from gigprint.index.storage.records import Content
from tests.index.stores import best_title, library_in
from tests.music import SONGS, hall_note, write_track

FULL_TRACKS = 32


@dataclass(frozen=True, eq=False)
class Listing:
    """All that planning knows of a segment."""

    contents: dict


def files(data):
    return {path.name: path.stat().st_ino for path in data.glob("cache/*.segment")}


@pytest.mark.parametrize("seed", range(3))
def test_a_change_costs_little_at_any_size_and_removed_tracks_do_not_pile_up(seed, monkeypatch):
    monkeypatch.setattr(planning, "FULL_SECONDS", 240.0 * FULL_TRACKS)
    chance, wanted, segments, work = random.Random(seed), {}, [], []
    for track_id in range(700):
        if wanted and chance.random() < 0.3:
            del wanted[chance.choice(sorted(wanted))]
        else:
            wanted[track_id] = Content(str(track_id), chance.uniform(120, 360))
        plan = planning.plan(segments, wanted)
        placed = [key for part in plan.kept for key in part.ids] + [key for b in plan.batches for key in b]
        assert sorted(placed) == sorted(wanted)
        work.append(sum(map(len, plan.batches)))
        segments = [part.segment for part in plan.kept]
        segments += [Listing({key: wanted[key] for key in batch}) for batch in plan.batches]

        assert planning.plan(segments, wanted).batches == []
        held = sum(content.seconds for segment in segments for content in segment.contents.values())
        assert 0.75 * held <= sum(content.seconds for content in wanted.values()) + 1e-6
        assert len(segments) <= 1.4 * len(wanted) / FULL_TRACKS + math.log2(FULL_TRACKS) + 2
    assert max(work) <= 4 * FULL_TRACKS
    assert np.mean(work[-200:]) <= 1.5 * math.log2(FULL_TRACKS)


def test_single_additions_leave_long_merges_to_a_large_change(monkeypatch):
    monkeypatch.setattr(planning, "SMALL_SECONDS", 240.0 * 80)
    wanted, segments, work = {}, [], []
    for count in [1] * 400 + [100]:
        wanted |= {key: Content(str(key), 240) for key in range(len(wanted), len(wanted) + count)}
        plan = planning.plan(segments, wanted)
        segments = [part.segment for part in plan.kept]
        segments += [Listing({key: wanted[key] for key in batch}) for batch in plan.batches]
        work.append(sum(map(len, plan.batches)))
    assert max(work[:-1]) <= 80
    assert len(segments) == 1


def test_a_sealed_file_is_checked_only_after_it_was_written_to_or_copied(tmp_path, monkeypatch):
    checks, is_intact = [], mapped_file.MappedFile.is_intact
    monkeypatch.setattr(mapped_file.MappedFile, "is_intact", lambda file: checks.append(1) or is_intact(file))
    mapped_file.write_sealed(file := tmp_path / "file", {}, {"codes": np.arange(99)})
    for path, expected in [(file, 0), (copy := shutil.copyfile(file, tmp_path / "copy"), 1), (copy, 1)]:
        mapped_file.MappedFile(path).check_unless_sealed()
        assert len(checks) == expected
    file.write_bytes(file.read_bytes()[:-9] + bytes(9))
    with pytest.raises(ValueError, match="checksum"):
        mapped_file.MappedFile(file).check_unless_sealed()


def test_after_an_interrupted_merge_the_merged_segment_stands():
    wanted = {key: Content(str(key), 240) for key in range(4)}
    halves = [Listing({key: wanted[key] for key in keys}) for keys in ((0, 1), (2, 3))]
    plan = planning.plan([*halves, merged := Listing(wanted)], wanted)
    assert ([part.segment for part in plan.kept], plan.batches) == ([merged], [])


def test_every_damaged_byte_of_a_mapped_file_is_noticed(tmp_path):
    arrays = {
        "odd": np.arange(3, dtype=np.uint8),
        "none": np.zeros(0),
        "codes": np.arange(5, dtype=np.uint64),
    }
    with (tmp_path / "whole").open("wb") as file:
        mapped_file.write(file, {"title": "Тиша\n"}, arrays)
    whole = mapped_file.MappedFile(tmp_path / "whole")
    assert (whole.fields, whole.is_intact()) == ({"title": "Тиша\n"}, True)
    np.testing.assert_equal(whole.arrays, arrays)
    assert whole.arrays["codes"].flags.aligned

    content = (tmp_path / "whole").read_bytes()
    for place, byte in enumerate(content):
        (damaged := tmp_path / str(place)).write_bytes(
            content[:place] + bytes([byte ^ 4]) + content[place + 1 :]
        )
        try:
            assert not mapped_file.MappedFile(damaged).is_intact()
        except (ValueError, TypeError, KeyError):
            continue


async def test_a_small_change_and_a_start_leave_the_large_segment_alone(library, data, tmp_path):
    before = files(data)
    await library.add(write_track(tmp_path / "new.flac", 50, title="New"))
    await library.remove(1)
    after = files(data)
    assert before.items() < after.items()

    async with library_in(data) as started:
        assert await best_title(started, hall_note(50)) == "New"
        codes = (await started._snapshots.current()).encoded.hashprints
        assert not any(track.recording.flags.writeable for track in codes.values())  # They are mapped.
    assert files(data) == after


async def test_an_earlier_releases_cache_is_replaced(data):
    shutil.rmtree(data / "cache")
    (data / "cache").mkdir()
    (data / "cache" / "codes-2-0123456789ab.npz").write_bytes(b"old")
    async with library_in(data) as library:
        assert await best_title(library, hall_note(0)) == SONGS[0][0]
    assert [name.endswith(".segment") for name in files(data)] == [True]
