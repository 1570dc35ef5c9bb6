import random

import numpy as np
import pytest

from core.hashprints import Hashprints
from core.keys import track_keys
from index.graph import Graph


def track(seed, frames=120):
    codes = np.random.default_rng(seed).integers(0, 2**64, (1, frames), np.uint64)
    return Hashprints(codes, codes, np.ones(codes.shape[1], np.uint8))


TRACKS = {track_id: track(track_id) for track_id in range(1, 21)}


def graph_of(ids, start=None):
    return (start or Graph.empty()).updated({track_id: TRACKS[track_id] for track_id in ids}, threads=1)


def owners(graph, track_id):
    return graph.nearest_tracks(track_keys(TRACKS[track_id]))


def assert_holds_exactly(graph, ids):
    assert {track_id: owners(graph, track_id)[0] for track_id in ids} == {key: key for key in ids}
    assert {owner for track_id in TRACKS for owner in owners(graph, track_id)} == set(ids)


@pytest.mark.parametrize("seed", range(3))
def test_a_graph_holds_exactly_its_tracks_through_removals_returns_and_saving(seed):
    chance, ids, graph = random.Random(seed), set(TRACKS), graph_of(TRACKS)
    for _ in range(10):
        ids ^= set(chance.sample(sorted(TRACKS), 3))
        graph = Graph.from_arrays(graph_of(ids, graph).to_arrays())
        assert_holds_exactly(graph, ids)


def test_a_graph_in_use_is_not_changed_by_its_successor():
    graph = graph_of(range(1, 11))
    graph_of(range(2, 14), graph)
    assert_holds_exactly(graph, range(1, 11))


def test_removed_tracks_do_not_pile_up():
    def size(graph):
        return sum(array.nbytes for array in graph.to_arrays().values())

    graph = graph_of(range(1, 6))
    first = size(graph)
    for start in range(2, 17):
        graph = graph_of(range(start, start + 5), graph)
    assert size(graph) < 2 * first


def test_too_few_keys_give_no_shortlist():
    assert owners(Graph.empty(), 1) == []
    assert owners(graph_of([], graph_of([1])), 1) == []
    assert owners(Graph.empty().updated({1: track(1, frames=6)}, threads=1), 1) == []
