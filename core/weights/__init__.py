"""The fitted numbers that ship with gigprint. The module of the same name in `training/` makes each file."""

from functools import cache
from importlib.resources import files

import numpy as np

from gigprint.core.arrays import Floats


@cache
def weights(name: str) -> dict[str, Floats]:
    with (
        (files(__package__) / f"{name}.npz").open("rb") as file,
        np.load(file, allow_pickle=False) as archive,
    ):
        return dict(archive)
