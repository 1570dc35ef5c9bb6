from io import BytesIO

from gigprint.core.audio.load import load_sound
from gigprint.core.matching.mixes import are_different_mixes
from gigprint.core.synthesis.encoding import encode
from tests.index.albums import with_voice
from tests.music import joined, silence, studio


def heard(samples, *form, **options):
    return load_sound(BytesIO(encode(samples, *form, **options))).spectrogram


def test_a_mix_is_not_its_backing():
    mix, backing = heard(joined(silence(1), with_voice(studio(0), -9))), heard(studio(0))
    assert are_different_mixes(mix, backing, 1)
    assert are_different_mixes(backing, mix, -1)


def test_a_poor_quiet_copy_is_the_same_mix():
    mix = with_voice(studio(0), 0)
    copy = heard(joined(silence(0.512), 0.2 * mix), "mp3", "libmp3lame", bit_rate=24_000)
    assert not are_different_mixes(copy, heard(mix), 0.512)
