"""hnswlib and pgvector behind their one interface."""

import numpy as np
import psycopg

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.shingles import SHINGLE_SIZE, track_shingles
from gigprint.index.shortlists.graph import Graph, Graphs
from gigprint.index.shortlists.interface import Neighbours
from gigprint.index.shortlists.voting import likeliest
from tests.index.stores import sql
from tests.postgres import current_url, on_both, on_postgres


def track(seed, frames=120):
    codes = np.random.default_rng(seed).integers(0, 2**64, (2, frames), np.uint64)
    return Hashprints(
        codes, codes, ones := np.ones(frames, np.uint8), np.zeros((frames, 4), np.uint16), ones, 0
    )


TRACKS = {track_id: track(track_id) for track_id in range(1, 21)}


def graph_of(ids):
    return Graph.load(*Graph.of({key: TRACKS[key] for key in ids}, threads=1).dump())


def owners(near):
    return list(dict.fromkeys(near.owners[np.argsort(-near.cosines)].tolist()))


async def encoded(library):
    return (await library._snapshots.exact()).encoded


def test_several_graphs_answer_as_one_without_their_removed_tracks():
    live = set(TRACKS) - {3, 12}
    graphs = Graphs([(graph_of(ids), frozenset(live & set(ids))) for ids in (range(1, 11), range(11, 21))])
    for track_id, codes in TRACKS.items():
        near = graphs.neighbours(shingles := track_shingles(codes), 4)
        assert np.bincount(near.probes).tolist() == [4] * len(shingles)
        assert set(owners(near)) <= live
        assert (owners(near)[0] == track_id) == (track_id in live)


def test_several_keys_of_one_rendition_outvote_a_single_nearer_one():
    class Fixed:
        def neighbours(self, shingles, count):
            found = [
                (0, 7, 0.9),
                (0, 7, 0.9),
                (0, 1, 0.7),
                (2, 8, 0.8),
                (2, 2, 0.6),
                (3, 8, 0.8),
                (3, 3, 0.6),
            ]
            return Neighbours(*map(np.array, zip(*found, strict=True)))

    assert likeliest(Fixed(), np.zeros((2, 2, SHINGLE_SIZE)))[:2] == [8, 7]


def test_a_graph_of_one_key_gives_it():
    short = track(1, frames=6)
    assert owners(Graph.of({1: short}, threads=1).neighbours(track_shingles(short), 4)) == [1]


@on_both
async def test_a_tracks_keys_find_it_until_it_is_left_out_or_removed(library):
    before = await encoded(library)
    for track_id, codes in before.hashprints.items():
        shingles = track_shingles(codes)[::5]
        near = before.shortlist.neighbours(shingles, 1)
        assert near.probes.tolist() == list(range(len(shingles)))
        assert owners(near) == [track_id]
        np.testing.assert_allclose(near.cosines, 1, atol=0.01)
        others = before.shortlist.neighbours(shingles, 4, without={track_id})
        assert len(others.owners) == 4 * len(shingles)
        assert track_id not in owners(others)

    await library.remove(1)
    left = owners((await encoded(library)).shortlist.neighbours(track_shingles(before.hashprints[1]), 4))
    assert left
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
