"""The "Similar" button. It starts from the clean library track, so no audio needs keeping."""

from gigprint.bot.handlers.context import Context
from gigprint.bot.store.answers import Answer
from gigprint.bot.wording.buttons import button
from gigprint.bot.wording.markup import BLANK, joined, lines
from gigprint.index.errors import EmptyLibraryError, NotFoundError

_SHOWN = 5


async def show_similar(context: Context, answer: Answer) -> None:
    translator, song = context.translator, answer.song
    back = [[button(translator.label("button-back"), "fewer", answer.id)]]
    try:
        # Not by id alone: after a restore, an old answer's id may belong to another track.
        track = next(
            (
                t
                for t in await context.library.tracks()
                if song and t.name == song.track.name and t.id == song.track.id
            ),
            None,
        )
        neighbours = await context.library.similar(track.id, top=_SHOWN) if track else None
    except (EmptyLibraryError, NotFoundError):
        track = neighbours = None
    if not track or not neighbours:
        return await context.show(translator("remove-gone" if neighbours is None else "similar-none"), back)
    listed = [
        translator(
            "similar-track",
            number=number,
            name=neighbour.track.name,
            why=joined(", ", (translator(f"trait-{trait.name.lower()}") for trait in neighbour.traits)),
        )
        for number, neighbour in enumerate(neighbours, start=1)
    ]
    await context.show(lines(translator("similar", name=track.name), BLANK, *listed), back)
