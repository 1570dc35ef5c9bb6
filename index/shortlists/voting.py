"""From the neighbours of a clip's keys to the likeliest tracks."""

import numpy as np

from core.arrays import Floats
from core.keys import KEY_SIZE
from index.shortlists.interface import SEARCH_BREADTH, Shortlist

_LEAST_VOTE = 0.05


def likeliest(shortlist: Shortlist, keys: Floats) -> list[int]:
    """`keys` are shaped (renditions, keys of each, `KEY_SIZE`). A track counts by its best rendition.

    A held chord has many close neighbours and says little, so a vote is a neighbour's lead over the others.
    """
    near = shortlist.neighbours(keys.reshape(-1, KEY_SIZE), SEARCH_BREADTH)
    if not len(near.owners):
        return []
    means = np.bincount(near.probes, near.cosines) / np.maximum(np.bincount(near.probes), 1)
    # Each key votes once for a track, by its nearest key there.
    near, span = near.where(np.argsort(-near.cosines, kind="stable")), near.owners.max() + 1
    near = near.where(np.unique(near.probes * span + near.owners, return_index=True)[1])
    pairs, pair_of_vote = np.unique(near.probes // keys.shape[1] * span + near.owners, return_inverse=True)
    totals = np.bincount(pair_of_vote, near.cosines - means[near.probes] + _LEAST_VOTE)
    return list(dict.fromkeys((pairs % span)[np.argsort(-totals, kind="stable")].tolist()))
