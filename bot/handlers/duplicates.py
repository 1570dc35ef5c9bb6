"""/duplicates shows admins the groups with the most space to win."""

from gigprint.bot.handlers.context import Context
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import BLANK, Html, joined, lines
from gigprint.index.duplicates.results import Copy, DuplicateGroup
from gigprint.index.errors import EmptyLibraryError

_MOST_GROUPS = 10
_MOST_COPIES = 5


async def duplicates(context: Context) -> None:
    translator = context.translator
    try:
        async with context.typing():
            groups = await context.library.duplicates()
    except EmptyLibraryError:
        groups = []
    if not groups:
        return await context.say("duplicates-none")
    megabytes = round(sum(group.wasted_bytes for group in groups) / 1e6, 1)
    listed = [line for group in groups[:_MOST_GROUPS] for line in (BLANK, *_group(group, translator))]
    heading = translator("duplicates", count=len(groups), megabytes=megabytes)
    await context.show(lines(heading, *listed, BLANK, translator("duplicates-footer")))


def relation(copy: Copy, translator: Translator, *, is_better: bool = False) -> Html:
    remarks = {
        f"relation-{copy.relation}": True,
        "copy-has-more": copy.has_more,
        "copy-better": is_better,
        "copy-absent": not copy.present,
    }
    return joined(", ", (translator(key) for key, holds in remarks.items() if holds))


def _group(group: DuplicateGroup, translator: Translator) -> list[Html]:
    why = joined(", ", (translator(f"merit-{merit}") for merit in group.merits))
    kept = translator("duplicates-keep", id=str(group.keep.id), file=group.keep.path.name, why=why)
    copies = [
        translator(
            "duplicates-copy",
            id=str(c.track.id),
            file=c.track.path.name,
            relation=relation(c, translator, is_better=c.track.id in group.better),
        )
        for c in group.copies[:_MOST_COPIES]
    ]
    return [
        translator("song", title=group.keep.name),
        kept,
        *copies,
        *[Html("…")] * (len(group.copies) > _MOST_COPIES),
    ]
