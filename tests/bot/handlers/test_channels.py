from gigprint import LibraryBusyError
from gigprint.bot.handlers import channels
from gigprint.core.synthesis.encoding import encode
from tests.bot.users import ADMIN_ID, User
from tests.music import hall_note, studio

PUBLIC = {"id": -1001111, "type": "channel", "username": "Our_Music"}
PRIVATE = {"id": -1002222, "type": "channel"}
FOREIGN = {"id": -1003333, "type": "channel", "username": "other"}


async def test_only_named_channels_add_music_and_answers_link_to_the_post(
    api, serving, library, music, monkeypatch
):
    def post(channel, content, kind="channel_post", **fields):
        author = User(api, chat=channel)
        update = author.update(**author.file(content, "audio", title="New", performer="Band"), **fields)
        api.queue({"update_id": update["update_id"], kind: update["message"]})
        return update["message"]

    async def busy_once(*paths, **options):
        monkeypatch.setattr(library, "add", add)
        raise LibraryBusyError

    add, new = library.add, encode(studio(50, 12), tags={"album": "<Live>"})
    monkeypatch.setattr(library, "add", busy_once)
    monkeypatch.setattr(channels, "BUSY_PAUSE_SECONDS", 0)
    async with serving(channels="t.me/our_music, -1002222"):
        foreign = post(FOREIGN, new, forward_origin={"type": "channel", "chat": PUBLIC}, sender_chat=PUBLIC)
        post(PUBLIC, b"no sound")
        first = post(PUBLIC, new)
        post(PRIVATE, new, "edited_channel_post")
        copy = post(PRIVATE, (music / "2.flac").read_bytes())
        await User(api, ADMIN_ID).ask("/duplicates")  # It waits in the same queue.

        known = await User(api).send(hall_note(2))
        added = await User(api).ask("band new")

    assert known.buttons["Open the post"] == f"https://t.me/c/2222/{copy['message_id']}"
    assert added.buttons["Open the post"] == f"https://t.me/Our_Music/{first['message_id']}"
    assert "💿 <Live>" in added.text
    assert (len(await library.tracks()), len(list(library.data.glob("uploads/*")))) == (7, 1)
    assert foreign["audio"]["file_id"] not in [call["file_id"] for call in api.called("getFile")]
    assert all(sent.chat_id > 0 for sent in api.sent)
