"""From the neighbours of a clip's shingles to the likeliest tracks."""

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.shingles import SHINGLE_SIZE
from gigprint.index.shortlists.interface import HNSW_EF_SEARCH, Shortlist

_LEAST_VOTE = 0.05


def likeliest(shortlist: Shortlist, shingles: Floats) -> list[int]:
    """`shingles` are shaped (hypotheses, count, `SHINGLE_SIZE`). A track counts by its best hypothesis.

    A held chord has many close neighbours and says little, so a vote is a neighbour's lead over the others.
    """
    near = shortlist.neighbours(shingles.reshape(-1, SHINGLE_SIZE), HNSW_EF_SEARCH)
    if not len(near.owners):
        return []
    means = np.bincount(near.probes, near.cosines) / np.maximum(np.bincount(near.probes), 1)
    # Each shingle votes once for a track, by its nearest shingle there.
    near, span = near.where(np.argsort(-near.cosines, kind="stable")), near.owners.max() + 1
    near = near.where(np.unique(near.probes * span + near.owners, return_index=True)[1])
    pairs, pair_of_vote = np.unique(
        near.probes // shingles.shape[1] * span + near.owners, return_inverse=True
    )
    totals = np.bincount(pair_of_vote, near.cosines - means[near.probes] + _LEAST_VOTE)
    return list(dict.fromkeys((pairs % span)[np.argsort(-totals, kind="stable")].tolist()))
