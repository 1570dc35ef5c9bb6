"""The "Similar" button. It starts from the clean library track, so no audio needs keeping."""

from telegram import InlineKeyboardButton

from gigprint.bot.handlers.context import Context
from gigprint.bot.wording.markup import BLANK, joined, lines
from gigprint.index.errors import EmptyLibraryError, NotFoundError
from gigprint.index.results import Track

_SHOWN = 5


async def show_similar(context: Context, track: Track | None, back_button: InlineKeyboardButton) -> None:
    translator, back = context.translator, [[back_button]]
    try:
        neighbours = await context.library.similar(track.id, top=_SHOWN) if track else None
    except (EmptyLibraryError, NotFoundError):
        neighbours = None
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
