"""Draw the README's picture, docs/reply.png: a reply and its chord chart, as the bot sent them.

The real bot indexes synthetic songs and answers a voice note through the tests' loopback Bot API server.
Only the chat around its messages is drawn here. Run `python -m docs.reply_picture` in the repository's root.
"""

import argparse
import asyncio
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import gigprint
from gigprint.bot.service import serve
from gigprint.bot.settings import BotSettings
from gigprint.core.arrays import Floats
from gigprint.core.synthesis.bands import LIVE_BAND
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import in_hall
from tests.bot.loopback import TOKEN, BotApi, Sent
from tests.bot.users import User, until
from tests.chords import song
from tests.music import excerpt, write_track

_VERSE = ("A:maj", "E:maj", "F#:min", "D:maj", "A:maj", "C#:min", "D:maj", "E:7")
_CHORUS = ("D:maj", "E:maj", "C#:min", "F#:min", "B:min", "E:7", "A:maj", "A:maj")
_OTHER_TITLES = ("Paper Lanterns", "Salt on the Wire", "Last Tram Home", "Glass Orchard", "Northbound")
_SEMITONES, _TEMPO = -2, 1.08
_START_SECONDS, _CLIP_SECONDS = 18, 9

# In pixels, at twice the size that the README shows.
_COLUMN, _MARGIN, _PADDING, _GAP, _RADIUS = 800, 44, 28, 8, 26
_TEXT_SIZE, _EMOJI_SIZE, _LINE_HEIGHT, _BUTTON_HEIGHT, _VOICE_HEIGHT = 28, 36, 44, 72, 124
_WALL, _BUBBLE, _OWN_BUBBLE, _BUTTON = "#d6e4ee", "#ffffff", "#e3fbd0", "#5f819c"
_INK, _GREEN = "#1a1a1a", "#4a9e4a"
_OVERSAMPLING = 4  # Pillow does not smooth the edges of shapes.

_FONTS = {"text": "DejaVuSans.ttf", "b": "DejaVuSans-Bold.ttf", "i": "DejaVuSans-Oblique.ttf"}
_EMOJI = re.compile("[\U0001f300-\U0001faff]")
_EMOJI_FONT_SIZE = 109  # The only size that Noto Color Emoji has.


@dataclass(frozen=True)
class Conversation:
    clip: Floats
    reply: Sent
    chart: Sent


async def converse(folder: Path) -> Conversation:
    """Send another band's performance in a hall, then press Chords under the reply."""
    music = folder / "music"
    for seed, title in enumerate(_OTHER_TITLES):
        write_track(music / f"{seed}.flac", seed, title=title, artist="The Night Ferries")
    tags = {"title": "Copper Rain", "artist": "Marigold Static", "genre": "Pop"}
    (music / "song.flac").write_bytes(encode(song(_VERSE + _CHORUS), tags=tags))
    live = song(_VERSE + _CHORUS, band=LIVE_BAND, semitones=_SEMITONES, tempo=_TEMPO)
    clip = excerpt(in_hall(live), _START_SECONDS / _TEMPO, _CLIP_SECONDS)

    async with gigprint.Library(folder / "data") as library, BotApi() as api, asyncio.TaskGroup() as tasks:
        await library.build(music)
        bot = tasks.create_task(serve(library, BotSettings(token=TOKEN, api_url=api.url)))
        user = User(api)
        reply = await user.send(voice_note(clip))
        await user.tap_once(reply, reply.buttons["Chords"])
        [chart] = await until(lambda: [sent for sent in api.sent if "photo" in sent.fields])
        bot.cancel()
    return Conversation(clip, reply, chart)


def draw_chat(conversation: Conversation, emoji_font: Path) -> Image.Image:
    """Two columns: the voice note with its reply, and the chart."""
    voice = _voice_bubble(conversation.clip)
    reply, chart = (_message(sent, emoji_font) for sent in (conversation.reply, conversation.chart))
    left_height = voice.height + _MARGIN + reply.height
    height = max(left_height, chart.height)
    chat = Image.new("RGBA", (2 * _COLUMN + 3 * _MARGIN, height + 2 * _MARGIN), _WALL)
    top = _MARGIN + (height - left_height) // 2
    chat.alpha_composite(voice, (_MARGIN + _COLUMN - voice.width, top))
    chat.alpha_composite(reply, (_MARGIN, top + voice.height + _MARGIN))
    chat.alpha_composite(chart, (2 * _MARGIN + _COLUMN, _MARGIN + (height - chart.height) // 2))
    return chat.convert("RGB")


def _voice_bubble(clip: Floats) -> Image.Image:
    bubble = _rounded(500, _VOICE_HEIGHT, _OWN_BUBBLE)
    bubble.alpha_composite(_rounded(80, 80, _GREEN, radius=40), (22, 22))
    draw = ImageDraw.Draw(bubble)
    draw.text((65, 60), "▶", _BUBBLE, _font("text", 36), "mm")
    levels = np.array([part.std() for part in np.array_split(clip, 44)])
    for number, level in enumerate(levels / levels.max()):
        left = 124 + 8 * number
        draw.rectangle((left, 62 - 38 * level**2, left + 3, 64), _GREEN)
    draw.text((124, 90), f"0:{_CLIP_SECONDS:02}", _GREEN, _font("text", 24), "lm")
    return bubble


def _message(sent: Sent, emoji_font: Path) -> Image.Image:
    """A bubble with the photo and the text, and the buttons under it."""
    parts = [_text(sent.fields.get("text") or sent.fields["caption"].decode(), emoji_font)]
    if "photo" in sent.fields:
        photo = Image.open(BytesIO(sent.fields["photo"])).convert("RGBA")
        photo.thumbnail((_COLUMN - 2 * _PADDING, photo.height), Image.Resampling.LANCZOS)
        parts.insert(0, photo)
    content = _stacked(parts)
    bubble = _rounded(_COLUMN, content.height + 2 * _PADDING, _BUBBLE)
    bubble.alpha_composite(content, (_PADDING, _PADDING))
    rows = sent.fields["reply_markup"]["inline_keyboard"]
    return _stacked([bubble, *(_button_row([button["text"] for button in row]) for row in rows)])


def _text(html: str, emoji_font: Path) -> Image.Image:
    width = _COLUMN - 2 * _PADDING
    placed, x, y = [], 0.0, _LINE_HEIGHT // 2
    for word, font in _words(html):
        if word == "\n":
            x, y = 0, y + _LINE_HEIGHT
            continue
        advance = _EMOJI_SIZE if _EMOJI.match(word) else font.getlength(word)
        if x + advance > width and word != " ":
            x, y = 0, y + _LINE_HEIGHT
        placed.append((word, font, round(x), y))
        x += advance

    image = Image.new("RGBA", (width, y + _LINE_HEIGHT // 2), _BUBBLE)
    for word, font, x, y in placed:
        if _EMOJI.match(word):
            emoji = _emoji(word, emoji_font)
            image.alpha_composite(emoji, (x, y - emoji.height // 2))
        else:
            ImageDraw.Draw(image).text((x, y), word, _INK, font, "lm")
    return image


def _words(html: str) -> Iterator[tuple[str, ImageFont.FreeTypeFont]]:
    """Each word, space and line break, with the font of the tag around it."""
    root = ElementTree.fromstring(f"<text>{html}</text>")
    runs = [(root.text, root.tag)]
    for element in root:
        runs += [("".join(element.itertext()), element.tag), (element.tail, root.tag)]
    for text, tag in runs:
        yield from ((word, _font(tag, _TEXT_SIZE)) for word in re.findall(r"\s|\S+", text or ""))


def _emoji(character: str, emoji_font: Path) -> Image.Image:
    font = ImageFont.truetype(emoji_font, _EMOJI_FONT_SIZE)
    image = Image.new("RGBA", font.getbbox(character)[2:], _BUBBLE)
    ImageDraw.Draw(image).text((0, 0), character, font=font, embedded_color=True)
    image.thumbnail((_EMOJI_SIZE, _EMOJI_SIZE), Image.Resampling.LANCZOS)
    return image


def _button_row(labels: list[str]) -> Image.Image:
    row = Image.new("RGBA", (_COLUMN, _BUTTON_HEIGHT))
    step = (_COLUMN + _GAP) / len(labels)
    for number, label in enumerate(labels):
        button = _rounded(round(step) - _GAP, _BUTTON_HEIGHT, _BUTTON, radius=_RADIUS // 2)
        middle = button.width / 2, button.height / 2
        ImageDraw.Draw(button).text(middle, label, _BUBBLE, _font("b", _TEXT_SIZE - 2), "mm")
        row.paste(button, (round(number * step), 0))
    return row


def _stacked(parts: list[Image.Image]) -> Image.Image:
    height = sum(part.height + _GAP for part in parts) - _GAP
    stack, top = Image.new("RGBA", (max(part.width for part in parts), height)), 0
    for part in parts:
        stack.paste(part, (0, top))
        top += part.height + _GAP
    return stack


def _rounded(width: int, height: int, colour: str, *, radius: int = _RADIUS) -> Image.Image:
    large = Image.new("RGBA", (width * _OVERSAMPLING, height * _OVERSAMPLING))
    ImageDraw.Draw(large).rounded_rectangle((0, 0, *large.size), radius * _OVERSAMPLING, colour)
    return large.reduce(_OVERSAMPLING)


@cache
def _font(tag: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", _FONTS[tag]), size)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m docs.reply_picture", description=__doc__)
    parser.add_argument(
        "--emoji-font",
        type=Path,
        default=Path("/usr/share/fonts/truetype/noto/NotoColorEmoji.ttf"),
        help="Noto Color Emoji; by default where Debian's fonts-noto-color-emoji installs it",
    )
    emoji_font = parser.parse_args().emoji_font
    if not emoji_font.is_file():
        parser.error(f"{emoji_font} is missing. Install Noto Color Emoji, or name it with --emoji-font.")
    with TemporaryDirectory() as scratch:
        conversation = asyncio.run(converse(Path(scratch)))
    picture = draw_chat(conversation, emoji_font).quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(Path(__file__).with_name("reply.png"), optimize=True)


if __name__ == "__main__":
    main()
