import asyncio
import shutil

import numpy as np
import pytest
from PIL import Image, ImageColor

import gigprint
from gigprint import SearchBy
from gigprint.core.plots.canvas import ORANGE
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.hall import crowd
from gigprint.core.synthesis.voice import WHISTLE
from gigprint.index.melodies import cache
from tests.gigprint.command import json_lines, run
from tests.music import ABSENT, SONGS, hall_note
from tests.postgres import on_both
from tests.tunes import hum_file, midi


@pytest.fixture(scope="module")
def tunes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tunes")
    (folder / "Folk Singer - Old Air.mid").write_bytes(midi(20, name="untitled"))
    headings = [text.encode("cp1251").decode("latin-1") for text in ("Вечерняя песня", "Хор моряков")]
    (folder / "0021.KAR").write_bytes(midi(21, headings=headings))
    return folder


@pytest.fixture(scope="module")
def only_tunes(tunes, tmp_path_factory):
    async def build():
        async with gigprint.Library(folder) as library:
            await library.build(tunes)

    folder = tmp_path_factory.mktemp("only-tunes")
    asyncio.run(build())
    return folder


def arrays_in(content):
    """Without the first line and the checksum, which change with the time of writing."""
    return content.partition(b"\n")[2][:-4]


async def test_a_voice_goes_by_melody_and_all_else_by_sound(library, tmp_path):
    for clip in hum_file(2, tempo=0.9), hum_file(2, semitones=10, partials=WHISTLE):
        found = await library.identify(clip)
        best = found.matches[0]
        assert (found.confident, best.by, best.track.title) == (True, SearchBy.MELODY, SONGS[2][0])
        assert (best.offset_seconds, best.semitones) == (pytest.approx(8, abs=0.5), -2)
    assert (await library.chords(best)).key == (await library.chords(best.track)).transposed(-2).key
    await library.plot_match(clip, found, tmp_path / "hum.png")
    pixels = np.asarray(Image.open(tmp_path / "hum.png").convert("RGB"))
    assert (pixels == ImageColor.getrgb(ORANGE)).all(axis=2).sum() > 1000

    assert (await library.identify(clip, by="sound")).by == SearchBy.SOUND
    assert (await library.identify(hall_note(1))).matches[0].by == SearchBy.SOUND
    absent = await library.identify(hum_file(ABSENT))
    assert (absent.confident, absent.by) == (False, SearchBy.MELODY)
    assert not (await library.identify(encode(crowd(4)), by="melody")).confident
    among_others = await library.identify(clip, artist=SONGS[0][1], by="melody")
    assert {match.track.artist for match in among_others.matches} == {SONGS[0][1]}


async def test_a_second_hum_adds_to_the_first(library):
    first, second = (hum_file(3, start=start, seconds=4, semitones=key) for start, key in ((4, -14), (9, -9)))
    earlier, alone = (await library.identify(first)).matches, await library.identify(second)
    together = await library.identify(second, earlier=earlier)
    assert together.matches[0].track.title == SONGS[3][0]
    assert together.matches[0].score > alone.matches[0].score
    of_another_song = (await library.identify(hum_file(ABSENT))).matches
    assert (await library.identify(second, earlier=of_another_song)).matches[0] == alone.matches[0]


@on_both
async def test_tunes_are_tracks_that_only_hums_find(library, tunes, tmp_path):
    folder = shutil.copytree(tunes, tmp_path / "tunes")
    (folder / "broken.mid").write_bytes(midi(22)[:300])
    report = await library.build(folder)
    assert [str(failure.error) for failure in report.failed] == ["a damaged MIDI file: it is cut short"]
    written = [track for track in await library.tracks() if track.is_tune]
    assert [track.name for track in written] == ["Folk Singer – Old Air", "Хор моряков – Вечерняя песня"]

    found = await library.identify(hum_file(21))
    assert (found.confident, found.matches[0].track) == (True, written[1])
    assert not any(
        match.track.is_tune for match in (await library.identify(hum_file(21), by="sound")).matches
    )
    assert await library.genres.of(*written) == [(), ()]
    assert await library.duplicates() == []
    for question in library.chords(found.matches[0]), library.similar(written[0].id):
        with pytest.raises(gigprint.NotFoundError, match="is a written tune"):
            await question

    (folder / "0021.KAR").rename(folder / "moved.kar")
    written[0].path.write_bytes(midi(23))
    report = await library.build(folder)
    assert (report.moved, report.updated) == ([folder / "moved.kar"], [written[0].path])
    await library.remove(written[1].id)
    assert written[1].id not in [match.track.id for match in (await library.identify(hum_file(21))).matches]
    assert (await library.identify(hum_file(23))).matches[0].track.path == written[0].path


@pytest.mark.parametrize("harm", ["none", "deleted", "flipped", "cut"])
async def test_the_cache_is_used_or_made_anew_without_the_audio(data, harm, monkeypatch):
    estimated, estimate = [], cache.melody_of_record
    monkeypatch.setattr(cache, "melody_of_record", lambda sound: estimated.append(1) or estimate(sound))
    [file] = data.glob("cache/*.melodies")
    intact = file.read_bytes()
    file.unlink()
    if harm != "deleted":
        flipped = intact[:2000] + bytes([intact[2000] ^ 1]) + intact[2001:]
        file.write_bytes({"none": intact, "flipped": flipped, "cut": intact[:2000]}[harm])
    async with gigprint.Library(data) as library:
        assert (await library._melodies.current()).tracks.keys() == {t.id for t in await library.tracks()}
    assert len(estimated) == (0 if harm == "none" else len(SONGS))
    assert arrays_in(file.read_bytes()) == arrays_in(intact)


async def test_a_start_estimates_what_is_missing_without_waiting_for_it(data):
    [file] = data.glob("cache/*.melodies")
    intact = file.read_bytes()
    file.unlink()
    async with gigprint.Library(data) as library:
        library._melodies.prepare()
        assert not file.exists()
        await library._melodies._preparing
    assert arrays_in(file.read_bytes()) == arrays_in(intact)


def test_the_command_line_with_only_tunes(only_tunes, tunes, tmp_path):
    (hum := tmp_path / "hum.flac").write_bytes(hum_file(20))
    (noise := tmp_path / "crowd.flac").write_bytes(encode(crowd(2)))
    named, nothing, refused = json_lines(
        run(only_tunes, "identify", "--json", hum, noise, tunes / "0021.KAR")
    )
    best = named["matches"][0]
    assert (named["confident"], best["title"], best["by"], best["is_tune"]) == (
        True,
        "Old Air",
        "melody",
        True,
    )
    assert (nothing["confident"], nothing["matches"]) == (False, [])
    assert "a MIDI file holds notes, not sound" in refused["error"]
    assert "Hum the chorus" in run(only_tunes, "identify", noise).output
    for command in ("identify", "--by", "sound", hum), ("duplicates",):
        assert "holds only written tunes" in run(only_tunes, *command).output
