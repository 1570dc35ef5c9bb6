"""Folders as people keep them, and libraries that an earlier release made of them."""

import shutil
import unicodedata

import pytest

import gigprint
from gigprint.core.synthesis.encoding import encode
from gigprint.index.decoders import pool
from gigprint.index.storage.catalogue import Catalogue
from gigprint.settings import default_code_page
from tests.core.audio.containers import id3v2, mp3, without_id3v2
from tests.index.albums import with_voice, write
from tests.index.stores import UNDO_FORMATS_5_AND_6, assert_consistent, outcomes, sql, stored_names
from tests.music import SONGS, excerpt, hall_note, studio, write_track

pytestmark = pytest.mark.usefixtures("one_decoder")


def short_mp3(encoding="latin-1", **frames):
    tag = id3v2(**{name: b"\0" + text.encode(encoding) for name, text in frames.items()})
    return tag + without_id3v2(mp3(excerpt(studio(0), 3, 2)))


async def names(library, folder):
    tracks = (track for track in await library.tracks() if track.path.is_relative_to(folder))
    return {track.path.name: (track.artist, track.title, track.album) for track in tracks}


async def test_a_tag_parser_that_hangs_or_crashes_costs_one_file(tmp_path, sabotage, monkeypatch):
    monkeypatch.setattr("tinytag.TinyTag.get", lambda **_: pytest.fail("parsed in the main process"))
    crash, good, hang = (
        write(tmp_path / name, short_mp3(TIT2="Tagged"))
        for name in ("tags-z-crash", "good.mp3", "tags-z-hang")
    )
    async with gigprint.Listener() as listener:
        with pytest.raises(gigprint.AudioError, match="crashed"):
            await listener.name(crash)
        assert await listener.name(good) == ("", "Tagged")
        monkeypatch.setattr(pool, "TAG_SECONDS", 0.5)
        with pytest.raises(gigprint.AudioError, match="took longer"):
            await listener.name(hang)


async def test_names_come_from_tags_neighbours_and_folders(library, tmp_path):
    files = {
        "Pink Floyd/The Wall/206 - Numb.mp3": short_mp3(),
        "Real Band - Real Song.mp3": short_mp3(TPE2="Various Artists", TIT2="Sans titre"),
        "stand-in.mp3": short_mp3(TPE2="Band", TALB="Album"),
        "ru/long.mp3": short_mp3("cp1251", TPE1="Аквариум", TIT2="Город золотой"),
        "ru/short.mp3": short_mp3("cp1251", TPE1="DDT", TIT2="Я"),
        "ru/western.mp3": short_mp3(TPE1="Björk", TIT2="Jóga"),
    }
    for name, content in files.items():
        write(tmp_path / "in" / name, content)
    await library.build(tmp_path / "in")
    assert await names(library, tmp_path / "in") == {
        "206 - Numb.mp3": ("Pink Floyd", "Numb", "The Wall"),
        "Real Band - Real Song.mp3": ("Real Band", "Real Song", ""),
        "stand-in.mp3": ("Band", "stand-in", "Album"),
        "long.mp3": ("Аквариум", "Город золотой", ""),
        "short.mp3": ("DDT", "Я", ""),
        "western.mp3": ("Björk", "Jóga", ""),
    }


async def test_a_new_code_page_setting_renames_at_the_next_build(library, data, tmp_path, monkeypatch):
    file = write(tmp_path / "in" / "a.mp3", short_mp3("cp1251", TPE1="DDT", TIT2="Я"))
    await library.build(file.parent)
    monkeypatch.setenv("GIGPRINT_CODE_PAGE", "windows-1251")
    async with gigprint.Library(data, code_page=default_code_page()) as told:
        assert (await told.build(file.parent)).updated == [file]
        assert await names(told, file.parent) == {"a.mp3": ("DDT", "Я", "")}
    monkeypatch.setenv("GIGPRINT_CODE_PAGE", "klingon")
    with pytest.raises(gigprint.GigprintError, match="GIGPRINT_CODE_PAGE"):
        default_code_page()


async def test_a_library_of_format_3_gets_better_names_without_decoding(data, folder, monkeypatch):
    for statement in (
        "UPDATE tracks SET artist = '001' WHERE title = 'Copper Rain'",
        *(f"ALTER TABLE tracks DROP COLUMN {name}" for name in ("album", "naming", "link")),
        *UNDO_FORMATS_5_AND_6,
        "UPDATE alembic_version SET version_num = '0003'",
    ):
        sql(data, statement)
    before = sql(data, "SELECT id, levels FROM tracks JOIN spectrograms ON track_id = id")
    monkeypatch.setattr(pool.Decoders, "track", lambda *_: pytest.fail("decoded"))
    async with gigprint.Library(data) as library:
        assert outcomes(await library.build(folder))["updated"] == ["2.flac"]
        assert {(track.title, track.artist) for track in await library.tracks()} == set(SONGS)
        monkeypatch.setattr(pool.Decoders, "tags", lambda *_: pytest.fail("read again"))
        assert len((await library.build(folder)).unchanged) == len(SONGS)
    assert sql(data, "SELECT id, levels FROM tracks JOIN spectrograms ON track_id = id") == before


async def test_tracks_in_bins_are_never_preferred_and_leave_at_the_next_build(folder, library, data):
    binned = write(folder / "#snapshot" / "0.flac", (real := folder / "0.flac").read_bytes())
    await library.remove(real)
    await library.add(binned)
    await library.add(real)
    [group] = await library.duplicates()
    assert (group.keep.path, group.merits) == (real, (gigprint.Merit.NOT_IN_A_BIN,))
    assert (await library.identify(hall_note(0))).matches[0].track.path == real

    write(folder / ".gigprintignore", "1.flac")
    report = await library.build(folder)
    assert sorted(report.excluded) == [binned, folder / "1.flac"]
    assert stored_names(data) == [f"{seed}.flac" for seed in (0, 2, 3, 4, 5)]
    assert_consistent(data)


async def test_a_retagged_file_keeps_its_track_also_under_a_new_name(folder, library, data):
    before = {track.title: track.id for track in await library.tracks()}
    await library.set_link(folder / "0.flac", "https://t.me/band/7")
    with pytest.raises(ValueError, match="http or https"):
        await library.set_link(folder / "0.flac", "javascript:alert(1)")
    write_track(folder / "1.flac", 1, title="Retagged")
    write_track(folder / "Band" / "renamed.flac", 0, title="Renamed")
    (folder / "0.flac").unlink()
    write_track(folder / "copied first.flac", 2, title="Copied")
    report = outcomes(await library.build(folder))
    assert (report["updated"], report["moved"], "missing" in report) == (["1.flac"], ["renamed.flac"], False)
    after = {track.title: track.id for track in await library.tracks()}
    assert (after["Renamed"], after["Retagged"]) == (before[SONGS[0][0]], before[SONGS[1][0]])
    assert {t.title: t.link for t in await library.tracks() if t.link} == {"Renamed": "https://t.me/band/7"}

    (folder / "2.flac").unlink()
    assert outcomes(await library.build(folder))["moved"] == ["copied first.flac"]
    assert "2.flac" not in stored_names(data)
    assert_consistent(data)


async def test_pruning_tells_an_empty_mount_from_a_deleted_album(folder, library):
    for name, place in {"0.flac": "nas/Album", "1.flac": "Deleted", "2.flac": "Emptied"}.items():
        (folder / place).mkdir(parents=True)
        (folder / name).rename(folder / place / name)
    await library.build(folder)
    shutil.rmtree(folder / "nas" / "Album")
    shutil.rmtree(folder / "Deleted")
    (folder / "Emptied" / "2.flac").rename(folder / "Emptied" / "cover.jpg").write_bytes(b"\xff\xd8")
    report = outcomes(await library.build(folder, prune=True))
    assert (sorted(report["pruned"]), report["missing"]) == (["1.flac", "2.flac"], ["0.flac"])
    assert report["warnings"] == ["nas"]


async def test_a_path_is_found_in_another_unicode_form(folder, library):
    file, spelt = (folder / unicodedata.normalize(form, "Björk/Jóga.flac") for form in ("NFD", "NFC"))
    file.parent.mkdir()
    (folder / "0.flac").rename(file)
    assert (await library.build(spelt.parent)).moved == [file]
    assert (await library.add(spelt)).unchanged == [file]
    assert (await library.listen(spelt)).seconds >= 30
    shutil.rmtree(file.parent)
    assert [track.path for track in await library.remove(spelt)] == [file]


async def test_a_mix_is_no_copy_of_its_backing(library, tmp_path):
    mix = write(tmp_path / "sung.flac", encode(with_voice(studio(0), -9)))
    assert await library.copies_of(mix) == []
    assert (await library.add(mix, if_new=True)).added == [mix]
    assert await library.duplicates() == []


async def test_among_clips_of_one_length_only_the_moved_one_is_loaded(library, tmp_path, monkeypatch):
    def clip(number, title):
        return id3v2(TIT2=b"\0" + title) + without_id3v2(mp3(excerpt(studio(number % 2), 2 * number, 2)))

    files = [write(tmp_path / "in" / f"{n}.mp3", clip(n, b"Old")) for n in range(6)]
    await library.build(tmp_path / "in")
    [track] = (track for track in await library.tracks() if track.path == files[3])
    shutil.rmtree(tmp_path / "in")
    loaded, load = [], Catalogue.spectrogram
    monkeypatch.setattr(Catalogue, "spectrogram", lambda self, key: loaded.append(key) or load(self, key))
    moved = write(tmp_path / "in" / "moved.mp3", clip(3, b"New"))
    assert (await library.add(moved)).moved == [moved]
    assert set(loaded) == {track.id}
