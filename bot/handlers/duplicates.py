"""/duplicates shows admins the groups with the most space to win."""

from bot.handlers.exchange import Exchange
from bot.wording.language import Words
from bot.wording.markup import BLANK, Html, joined, lines
from index.duplicates.results import Copy, DuplicateGroup
from index.errors import EmptyLibraryError

_MOST_GROUPS = 10
_MOST_COPIES = 5


async def duplicates(exchange: Exchange) -> None:
    words = exchange.words
    try:
        async with exchange.typing():
            groups = await exchange.library.duplicates()
    except EmptyLibraryError:
        groups = []
    if not groups:
        return await exchange.say("duplicates-none")
    megabytes = round(sum(group.wasted_bytes for group in groups) / 1e6, 1)
    listed = [line for group in groups[:_MOST_GROUPS] for line in (BLANK, *_group(group, words))]
    heading = words("duplicates", count=len(groups), megabytes=megabytes)
    await exchange.show(lines(heading, *listed, BLANK, words("duplicates-footer")))


def relation(copy: Copy, words: Words, *, is_better: bool = False) -> Html:
    remarks = {
        f"relation-{copy.relation}": True,
        "copy-has-more": copy.has_more,
        "copy-better": is_better,
        "copy-absent": not copy.present,
    }
    return joined(", ", (words(key) for key, holds in remarks.items() if holds))


def _group(group: DuplicateGroup, words: Words) -> list[Html]:
    why = joined(", ", (words(f"merit-{merit}") for merit in group.merits))
    kept = words("duplicates-keep", id=str(group.keep.id), file=group.keep.path.name, why=why)
    copies = [
        words(
            "duplicates-copy",
            id=str(c.track.id),
            file=c.track.path.name,
            relation=relation(c, words, is_better=c.track.id in group.better),
        )
        for c in group.copies[:_MOST_COPIES]
    ]
    return [
        words("song", title=group.keep.name),
        kept,
        *copies,
        *[Html("…")] * (len(group.copies) > _MOST_COPIES),
    ]
