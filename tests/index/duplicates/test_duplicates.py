import shutil
from pathlib import Path

import pytest

import gigprint
from gigprint import Merit, Relation
from gigprint.core.synthesis.encoding import encode
from gigprint.index.duplicates import clusters
from tests.index.stores import assert_consistent, outcomes
from tests.music import excerpt, hall_note, joined, live, silence, studio
from tests.postgres import on_both

pytestmark = pytest.mark.usefixtures("one_decoder")


def write(name, samples, *form, **options):
    Path(name).write_bytes(encode(samples, *form, **options))
    return Path(name).absolute()


def mp3(name, samples, bit_rate=64_000):
    return write(name, samples, "mp3", "libmp3lame", bit_rate=bit_rate)


def names(group):
    return [group.keep.path.name, *sorted(copy.track.path.name for copy in group.copies)]


async def test_a_group_says_how_its_files_relate_and_what_can_be_won(library, music):
    files = [
        shutil.copy(music / "0.flac", "twin.flac"),
        write("decoded.wav", studio(0), "wav", "pcm_s16le"),
        mp3("late.mp3", joined(silence(3), studio(0))),
        mp3("cut.mp3", excerpt(studio(0), 8, 15)),
    ]
    await library.add(*files, write("live.flac", live(0, semitones=0, tempo=1)))
    [group] = await library.duplicates()

    copies = {copy.track.path.name: copy for copy in group.copies}
    assert (
        copies.pop(({"0.flac", "twin.flac"} - {group.keep.path.name}).pop()).relation == Relation.SAME_BYTES
    )
    assert {name: (copy.relation, round(copy.offset_seconds)) for name, copy in copies.items()} == {
        "decoded.wav": (Relation.SAME_AUDIO, 0),
        "late.mp3": (Relation.SAME_RECORDING, -3),
        "cut.mp3": (Relation.INSIDE, 8),
    }
    assert {Merit.COMPLETE, Merit.LOSSLESS} <= set(group.merits)
    assert group.wasted_bytes == sum(Path(file).stat().st_size for file in files)

    result = await library.identify(hall_note(0))
    assert len({match.track.path.name for match in result.matches} & {*names(group)}) == 1
    assert (len(result.matches), len(result.matches[0].copies)) == (5, 4)


async def test_the_file_to_keep_is_real_present_and_as_good_as_it_claims(library):
    good = mp3("z-good.mp3", studio(50), 128_000)
    Path("a-link.mp3").symlink_to(good)
    Path("zz-hard.mp3").hardlink_to(good)
    fake, gone = write("fake.flac", studio(50), rate=8000), write("gone.flac", studio(50))
    await library.add(good, "a-link.mp3", "zz-hard.mp3", fake, gone)
    gone.unlink()
    [group] = await library.duplicates()
    assert (group.keep.path, len(group.copies)) == (good, 4)
    assert group.merits == (Merit.PRESENT, Merit.NOT_A_LINK, Merit.BANDWIDTH, Merit.FIRST)
    assert group.wasted_bytes == fake.stat().st_size


async def test_an_albums_file_does_not_make_its_songs_copies_of_each_other(library):
    await library.add(write("album.flac", joined(studio(0), studio(1), studio(2))))
    assert sorted(map(names, await library.duplicates())) == [["album.flac", f"{n}.flac"] for n in range(3)]


async def test_a_copy_with_sound_of_its_own_is_not_spare(library):
    await library.add(write("a.flac", excerpt(studio(50), 0, 26)), mp3("b.mp3", excerpt(studio(50), 4, 26)))
    [group] = await library.duplicates()
    assert (group.copies[0].has_more, round(group.copies[0].extra_seconds), group.wasted_bytes) == (
        True,
        4,
        0,
    )


async def test_nothing_is_spare_whose_loss_would_be_heard(library):
    whole = studio(50, 80)
    damaged = joined(excerpt(whole, 0, 9), excerpt(studio(1), 0, 2.6), excerpt(whole, 11.6, 80))
    files = (
        write("a-damaged.flac", damaged),
        write("good.flac", whole),
        mp3("album.mp3", joined(studio(0), studio(51))),
    )
    await library.add(*files)
    album, song = sorted(await library.duplicates(), key=names, reverse=True)
    assert (names(album), album.wasted_bytes, album.better) == (
        ["album.mp3", "0.flac"],
        0,
        {album.copies[0].track.id},
    )
    assert (song.wasted_bytes, song.copies[0].differing_seconds) == (0, pytest.approx(2.6, abs=1))


async def test_a_master_is_kept_over_its_smaller_copy(library):
    await library.add(write("cd.flac", studio(50)), write("master.wav", studio(50), "wav", "pcm_s24le"))
    [group] = await library.duplicates()
    assert (group.keep.path.name, group.merits) == ("master.wav", (Merit.BIT_DEPTH,))


async def test_a_file_that_is_gone_stands_in_for_nothing(library):
    full = write("full.flac", studio(50))
    await library.add(
        full, write("head.flac", excerpt(studio(50), 0, 20)), write("tail.flac", excerpt(studio(50), 13, 16))
    )
    full.unlink()
    assert list(map(names, await library.duplicates())) == [["head.flac", "full.flac"]]
    copies = await library.copies_of(again := mp3("again.mp3", studio(50)))
    assert [copy.track.path.name for copy in copies if copy.has_all and not copy.present] == ["full.flac"]
    assert outcomes(await library.add(again, if_new=True)) == {"added": ["again.mp3"]}


async def test_a_song_is_named_by_its_own_file_and_not_by_its_albums(library):
    songs = [studio(seed, 45) for seed in (50, 51)]
    await library.add(
        write("album.flac", joined(*songs, studio(52))), *(mp3(f"s{n}.mp3", s) for n, s in enumerate(songs))
    )
    found = await library.setlist(encode(joined(songs[1], songs[0], studio(52))))
    assert [song.track.title for song in found.songs] == ["s1", "s0", "album"]
    for samples, title in ((songs[0], "s0"), (studio(52), "album")):
        best = (await library.identify(encode(excerpt(samples)))).matches[0]
        assert (best.track.title, best.copies) == (title, ())


@on_both
async def test_crowds_of_equal_files_do_not_hide_each_other(library, monkeypatch):
    short = excerpt(studio(50), 0, 8)
    await library.add(
        *(write(f"{n}.flac", short, tags={"title": str(n)}) for n in range(7)),
        *(
            write(f"{n}.wav", joined(silence(0.5), short), "wav", "pcm_s16le", tags={"title": str(n)})
            for n in range(7)
        ),
    )
    checked, copy_of = [], clusters.copy_of
    monkeypatch.setattr(clusters, "copy_of", lambda *pair: checked.append(pair) or copy_of(*pair))
    [group] = await library.duplicates()
    assert len(group.copies) == 13
    assert len(checked) < 2 * 20  # Of 190 pairs.


@on_both
async def test_a_file_is_checked_without_being_added(library, music):
    relations = [
        [(copy.track.path.name, copy.relation) for copy in await library.copies_of(source)]
        for source in (
            music / "1.flac",
            (music / "1.flac").read_bytes(),
            encode(studio(1)),
            encode(excerpt(studio(1), 5, 12)),
            encode(joined(studio(50), studio(1))),
            encode(studio(50)),
        )
    ]
    expected = (Relation.ITSELF, Relation.SAME_BYTES, Relation.SAME_AUDIO, Relation.CONTAINS, Relation.INSIDE)
    assert relations == [*([("1.flac", relation)] for relation in expected), []]
    assert (len(await library.tracks()), await library.duplicates()) == (6, [])


async def test_if_new_leaves_out_copies_of_the_library_and_of_each_other(library, music, data):
    Path("bad.mp3").write_text("text")
    first, longer = mp3("first.mp3", studio(50)), mp3("longer.mp3", joined(studio(1), excerpt(studio(51))))
    files = (mp3("known.mp3", studio(0)), "bad.mp3", first, write("second.flac", studio(50)), longer)
    report = await library.add(*files, if_new=True)
    assert outcomes(report) == {
        "added": ["first.mp3", "longer.mp3"],
        "failed": ["bad.mp3"],
        "skipped": ["known.mp3", "second.flac"],
    }
    assert [skipped.copy_of for skipped in report.skipped] == [music / "0.flac", first]
    assert_consistent(data)


async def test_if_new_starts_an_empty_library(music):
    async with gigprint.Library("new") as library:
        with pytest.raises(gigprint.EmptyLibraryError):
            await library.duplicates()
        report = await library.add(music / "0.flac", music / "1.flac", mp3("1.mp3", studio(1)), if_new=True)
    assert outcomes(report) == {"added": ["0.flac", "1.flac"], "skipped": ["1.mp3"]}
