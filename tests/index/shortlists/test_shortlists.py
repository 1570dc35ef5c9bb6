"""faiss and pgvector behind their one interface."""

import numpy as np
import psycopg

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.packed import PackedCodes
from gigprint.core.hashprint.shingles import TRACK_HOP_FRAMES, track_shingles
from gigprint.index.shortlists.inverted import ShingleIndex, ShingleIndexes, build_index
from tests.core.material import random_codes
from tests.index.stores import sql
from tests.postgres import current_url, on_both, on_postgres


def track(seed, frames=240):
    ones = np.ones(frames, np.uint8)
    codes = random_codes(2, frames // 2, seed=seed), random_codes(3, frames, seed=seed)
    return Hashprints(*codes, ones[::2], np.zeros((frames, 4), np.uint16), ones, 0)


def index_of(tracks):
    return ShingleIndex(packed := PackedCodes.of(tracks), build_index(packed))


def share_found(near, track_id, shingles):
    """Of a track's own shingles, at their own frames."""
    return np.sum((near.owners == track_id) & (near.frames == near.probes * TRACK_HOP_FRAMES)) / len(shingles)


async def encoded(library):
    return (await library._snapshots.exact()).encoded


def test_several_indexes_answer_as_one_without_their_removed_tracks():
    tracks, removed = {key: track(key) for key in range(1, 41)}, [3, 32]
    indexes = [index_of({key: tracks[key] for key in ids}) for ids in (range(1, 31), range(31, 41))]
    shortlist = ShingleIndexes(indexes, [~np.isin(index.ids, removed) for index in indexes])
    for track_id, codes in tracks.items():
        near = shortlist.neighbours(shingles := track_shingles(codes), 4)
        assert np.bincount(near.probes).min() >= 4
        assert not np.isin(near.owners, removed).any()
        assert share_found(near, track_id, shingles) == (track_id not in removed)


def test_an_index_of_one_shingle_gives_it():
    shortlist = ShingleIndexes([index_of({7: (short := track(1, frames=12))})], [np.array([True])])
    assert np.array(shortlist.neighbours(track_shingles(short), 4)).tolist() == [[0], [7], [0]]


@on_both
async def test_a_tracks_keys_find_it_until_it_is_left_out_or_removed(library):
    before = await encoded(library)
    for track_id, codes in before.hashprints.items():
        shingles = track_shingles(codes)
        assert share_found(before.shortlist.neighbours(shingles, 4), track_id, shingles) > 0.9
        others = before.shortlist.neighbours(shingles, 4, without={track_id})
        assert len(others.owners) == 4 * len(shingles)
        assert track_id not in others.owners

    await library.remove(1)
    left = (await encoded(library)).shortlist.neighbours(track_shingles(before.hashprints[1]), 4).owners
    assert len(left)
    assert 1 not in left


@on_postgres
async def test_keys_that_were_never_stored_are_made_up_and_old_ones_go(library, data):
    def tables():
        return {name for (name,) in sql(data, "SELECT tablename FROM pg_tables WHERE tablename ~ '^keys_'")}

    [first] = tables()
    stored = sql(data, f"SELECT track_id, count(*) FROM {first} GROUP BY 1 ORDER BY 1")
    sql(data, f"DELETE FROM {first} WHERE track_id > 3")
    sql(data, f"DROP INDEX {first}_near")
    await encoded(library)
    assert sql(data, f"SELECT track_id, count(*) FROM {first} GROUP BY 1 ORDER BY 1") == stored
    assert sql(data, f"SELECT 1 FROM pg_indexes WHERE indexname = '{first}_near'")

    await library.remove(1)
    await library.refit()
    with psycopg.connect(current_url()) as backup:  # It must not be waited for.
        backup.execute("SELECT FROM gigprint_library.tracks")
        await library.add()
    assert len(tables()) == 2
    await library.add()
    assert tables() == {f"keys_{(await library.info()).generation}"} != {first}
