"""All that is known of how a sound sounds: its profile, then musicnn's embedding. NaN is unknown."""

import numpy as np

from core.arrays import Floats
from core.genre.network import EMBEDDING_SIZE, embed
from core.patches import MOST_PATCHES, spread_over
from core.similarity import profile as profiles
from core.sound import Sound

SIZE = profiles.SIZE + EMBEDDING_SIZE
FAMILIES = {name: size for part in profiles.FAMILIES.values() for name, size in part.items()} | {
    "musicnn's embedding": EMBEDDING_SIZE
}


def describe(sound: Sound, *, most_patches: int = MOST_PATCHES) -> Floats:
    embedding = None if sound.patches is None else embed(spread_over(sound.patches, most_patches))
    return joined(profiles.profile(sound), embedding)


def joined(profile: Floats, embedding: Floats | None) -> Floats:
    return np.concatenate(
        [profile, np.full(EMBEDDING_SIZE, np.nan, np.float32) if embedding is None else embedding]
    )


def parted(description: Floats) -> tuple[Floats, Floats | None]:
    return description[: profiles.SIZE], description[profiles.SIZE :] if has_embedding(description) else None


def has_embedding(description: Floats) -> bool:
    return not np.isnan(description[-1])


def standardised(descriptions: Floats, scale: dict[str, Floats]) -> Floats:
    """What is unknown counts as average, and no one number can outvote the rest."""
    return np.asarray(np.nan_to_num((descriptions - scale["mean"]) / scale["spread"]).clip(-4, 4), np.float32)
