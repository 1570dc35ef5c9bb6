import re

from gigprint import Genre, GenreGuess
from gigprint.bot.wording.genres import SHIPPED, genre_line
from gigprint.bot.wording.language import translator_for
from gigprint.core.genre.model import shipped
from gigprint.core.synthesis.encoding import voice_note
from gigprint.core.synthesis.hall import crowd
from tests.bot.users import User
from tests.music import ABSENT, hall_note, live_note, write_track


def genre_in(reply):
    found = re.search("^Genre: (.*)$", reply.text, re.MULTILINE)
    return found and found[1].replace("-", "")


async def test_a_known_song_has_its_tag_or_its_tracks_genre(user, admin, library, tmp_path):
    await library.add(write_track(tmp_path / "tagged.flac", 50, genre="<Sea> shanty"))
    assert genre_in(await user.send(hall_note(50))) == "<Sea> shanty"

    [names] = await library.genres.of(
        *(track for track in await library.tracks() if track.title == "Copper Rain")
    )
    reply = await user.send(live_note(2))
    assert genre_in(reply) == " or ".join(names)
    await user.tap(reply, "Other guesses")
    assert genre_in(reply) == " or ".join(names)
    assert re.search("^Genres: .*<Sea> shanty 1", (await admin.ask("/stats")).text, re.MULTILINE)


async def test_an_unknown_song_gets_a_guess_and_a_crowd_none(user, library, tmp_path):
    likely = (await library.genres.guess(live_note(ABSENT))).likely
    assert genre_in(await user.send(live_note(ABSENT))) == " or ".join(likely)
    assert genre_in(await user.send(voice_note(crowd(9)))) is None
    (talk := tmp_path / "talk.ogg").write_bytes(voice_note(crowd(9)))
    await library.add(talk)
    assert "talk" not in [track.title for track in await library.genres.by_track()]


async def test_answers_of_the_first_format_keep_their_buttons(api, serving, sql):
    async with serving():
        reply = await (user := User(api)).send(hall_note(2))
    for column in ("genres", "harmony", "is_strum"):
        await sql(f"ALTER TABLE answers DROP COLUMN {column}")
    await sql("DROP TABLE paces")
    await sql("DROP INDEX ix_inbox_lane")
    for column in ("lane", "is_heavy", "in_line_since", "holder", "held_until"):
        await sql(f"ALTER TABLE inbox DROP COLUMN {column}")
    await sql("UPDATE alembic_version SET version_num = '0001'")
    async with serving():
        await user.tap(reply, "Other guesses")
    assert (reply.text.splitlines()[0], genre_in(reply)) == ("🎵 Copper Rain", None)


def test_one_genre_when_sure_and_two_when_torn():
    def line(first, second):
        genres = (Genre(name="rock", probability=first), Genre(name="hiphop", probability=second))
        return genre_line(GenreGuess(genres=genres, is_music=True).likely, translator_for("ru"))

    assert (line(0.7, 0.3), line(0.5, 0.3), line(0.45, 0.4)) == (
        "Жанр: рок",
        "Жанр: рок",
        "Жанр: рок или хип-хоп",
    )
    assert list(SHIPPED) == shipped().names.tolist()
