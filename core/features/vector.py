"""A sound's feature vector: its summary statistics, then musicnn's embedding. NaN is unknown."""

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.dsp.patches import MOST_PATCHES, spread_over
from gigprint.core.dsp.sound import Sound
from gigprint.core.features import statistics
from gigprint.core.features.musicnn import EMBEDDING_SIZE, embed

SIZE = statistics.SIZE + EMBEDDING_SIZE
FAMILIES = {name: size for part in statistics.FAMILIES.values() for name, size in part.items()} | {
    "musicnn's embedding": EMBEDDING_SIZE
}


def feature_vector(sound: Sound, *, most_patches: int = MOST_PATCHES) -> Floats:
    embedding = None if sound.patches is None else embed(spread_over(sound.patches, most_patches))
    return joined(statistics.summary_statistics(sound), embedding)


def joined(summary: Floats, embedding: Floats | None) -> Floats:
    return np.concatenate(
        [summary, np.full(EMBEDDING_SIZE, np.nan, np.float32) if embedding is None else embedding]
    )


def parted(features: Floats) -> tuple[Floats, Floats | None]:
    return features[: statistics.SIZE], features[statistics.SIZE :] if has_embedding(features) else None


def has_embedding(features: Floats) -> bool:
    return not np.isnan(features[-1])


def standardised(features: Floats, scale: dict[str, Floats]) -> Floats:
    """What is unknown counts as average, and no one number can outvote the rest."""
    return np.asarray(np.nan_to_num((features - scale["mean"]) / scale["spread"]).clip(-4, 4), np.float32)
