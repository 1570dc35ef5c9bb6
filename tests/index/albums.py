"""Files as collections hold them: album images, cue sheets, chapters and karaoke mixes."""

import struct
from fractions import Fraction
from functools import cache
from io import BytesIO

import av
import numpy as np

from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode
from tests.music import excerpt, joined, studio

SONG_SECONDS = 20
SEEDS = (50, 51)


@cache
def album_samples():
    return joined(*(excerpt(studio(seed), 0, SONG_SECONDS) for seed in SEEDS))


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def image(**tags):
    return encode(album_samples(), tags=tags)


def sheet(file="CDImage.flac", second="Second", start="00:20:00"):
    return (
        f'PERFORMER "Band A"\nTITLE "The Album"\nFILE "{file}" WAVE\n'
        'TRACK 01 AUDIO\nTITLE "First"\nINDEX 01 00:00:00\n'
        f'TRACK 02 AUDIO\nTITLE "{second}"\nPERFORMER "Band B"\nINDEX 00 00:18:00\nINDEX 01 {start}\n'
    )


def with_binary_sheet(flac):
    """The second song has a pregap of two seconds."""

    def track(seconds, number, *indexes):
        points = b"".join(struct.pack(">QB3x", within * RATE, index) for index, within in indexes)
        return struct.pack(">QB26xB", seconds * RATE, number, len(indexes)) + points

    block = bytes(395) + b"\3" + track(0, 1, (1, 0)) + track(18, 2, (0, 0), (1, 2)) + track(40, 255)
    return flac[:42] + b"\5" + len(block).to_bytes(3) + block + flac[42:]


def with_chapters(titles, **tags):
    with av.open(BytesIO(image())) as source, av.open(file := BytesIO(), "w", format="matroska") as output:
        output.metadata.update(tags)
        stream = output.add_stream_from_template(source.streams.audio[0])
        marks = [{"id": n + 1, "start": n * SONG_SECONDS, "end": (n + 1) * SONG_SECONDS} for n in range(2)]
        output.set_chapters(
            [
                mark | {"time_base": Fraction(1), "metadata": {"title": title}}
                for mark, title in zip(marks, titles, strict=True)
            ]
        )
        for packet in (packet for packet in source.demux() if packet.size):
            packet.stream = stream
            output.mux(packet)
    return file.getvalue()


def with_voice(backing, level_db):
    """A tune with vibrato, sung for six seconds in every ten."""
    time = np.arange(len(backing)) / RATE
    hertz = 262 * 2 ** ((2 * time % 5).astype(int) / 6 + 0.02 * np.sin(2 * np.pi * 5.5 * time))
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    voice = (time % 10 > 4) * sum(np.sin(partial * phase) / partial for partial in range(1, 6))
    return (0.5 * (backing + voice * backing.std() / voice.std() * 10 ** (level_db / 20))).astype(np.float32)
