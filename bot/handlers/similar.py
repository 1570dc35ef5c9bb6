"""The "Similar" button. It starts from the clean library track, so no audio needs keeping."""

from bot.handlers.exchange import Exchange
from bot.store.answers import Answer
from bot.wording.buttons import button
from bot.wording.markup import BLANK, joined, lines
from index.errors import EmptyLibraryError, NotFoundError

_SHOWN = 5


async def show_similar(exchange: Exchange, answer: Answer) -> None:
    words, song = exchange.words, answer.song
    back = [[button(words.label("button-back"), "fewer", answer.id)]]
    try:
        # Not by id alone: after a restore, an old answer's id may belong to another track.
        track = next(
            (
                t
                for t in await exchange.library.tracks()
                if song and t.name == song.track.name and t.id == song.track.id
            ),
            None,
        )
        neighbours = await exchange.library.similar(track.id, top=_SHOWN) if track else None
    except (EmptyLibraryError, NotFoundError):
        track = neighbours = None
    if not track or not neighbours:
        return await exchange.show(words("remove-gone" if neighbours is None else "similar-none"), back)
    listed = [
        words(
            "similar-track",
            number=number,
            name=neighbour.track.name,
            why=joined(", ", (words(f"trait-{trait.name.lower()}") for trait in neighbour.traits)),
        )
        for number, neighbour in enumerate(neighbours, start=1)
    ]
    await exchange.show(lines(words("similar", name=track.name), BLANK, *listed), back)
