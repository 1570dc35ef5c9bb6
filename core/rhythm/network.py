"""A temporal convolutional network that hears beats and downbeats, after Davies and Böck (2019).

`training.beats.fit` has the same network in PyTorch.
"""

from collections.abc import Mapping

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.weights import weights

DILATIONS = (1, 2, 4, 8, 16, 32, 3, 9, 27)

_REACH_FRAMES = sum(DILATIONS)
_BLOCK_FRAMES = 2048  # Small enough for the processor's cache.


def activations(features: Floats, layers: Mapping[str, Floats] | None = None) -> Floats:
    """From `onset_features` to the probabilities of a beat and of a downbeat at each frame."""
    layers, blocks = layers or weights("beats"), []
    for start in range(0, len(features), _BLOCK_FRAMES):
        lead = min(start, _REACH_FRAMES)
        logits = _logits(features[start - lead : start + _BLOCK_FRAMES + _REACH_FRAMES].T, layers)
        blocks.append(logits.T[lead:][:_BLOCK_FRAMES])
    return np.asarray(scipy.special.expit(np.concatenate(blocks)), np.float32)


def _logits(features: Floats, layers: Mapping[str, Floats]) -> Floats:
    def convolved(name: str, values: Floats, dilation: int = 0) -> Floats:
        kernel = layers[f"{name}.weight"]
        outputs: Floats = kernel[len(kernel) // 2] @ values + layers[f"{name}.bias"][:, np.newaxis]
        if dilation:
            outputs[:, dilation:] += kernel[0] @ values[:, :-dilation]
            outputs[:, :-dilation] += kernel[2] @ values[:, dilation:]
        return outputs

    state = convolved("inputs", features)
    for block, dilation in enumerate(DILATIONS):
        state += convolved(f"mixes.{block}", np.maximum(convolved(f"times.{block}", state, dilation), 0))
    return convolved("outputs", state)
