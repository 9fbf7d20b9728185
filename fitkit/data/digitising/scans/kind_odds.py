"""Which kinds of marker to expect at a place, judged from the markers around it that can be seen well.

A series keeps together, often along a band. So each kind's share is a kernel estimate, and the kernel's width and
height are those that best predict each marker's kind from all the others.
"""

from itertools import product

import numpy as np

from fitkit._util.arrays import Floats, Ints

# The widths and heights of kernel that are tried, in marker sizes.
_BANDWIDTHS = (1, 2, 4, 8, 16)
# Every kind counts at least this much everywhere, as a share of all markers near the place.
_LEAST_SHARE = 0.003
_MOST_TESTED = 300


class KindOdds:
    """From markers' `places` in marker sizes, their `kinds`, and the `weights` with which they count."""

    def __init__(self, places: Floats, kinds: Ints, weights: Floats, number_of_kinds: int) -> None:
        self._places = places
        self._votes = weights[:, None] * (kinds[:, None] == np.arange(number_of_kinds))
        tested = slice(None, None, len(places) // _MOST_TESTED + 1)

        def log_likelihood(bandwidth: tuple[int, ...]) -> float:
            return float((self._votes[tested] * np.log(self._shares(places[tested], bandwidth))).sum())

        self._bandwidth = max(product(_BANDWIDTHS, repeat=2), key=log_likelihood)

    def rarities(self, place: Floats) -> Floats:
        """For each kind, the logarithm of how much rarer it is at a place than the commonest kind there."""
        [shares] = self._shares(place[None], self._bandwidth)
        return np.asarray(np.log(shares.max() / shares))

    def _shares(self, places: Floats, bandwidth: tuple[int, ...]) -> Floats:
        steps = places[:, None] - self._places
        # A marker is no evidence for its own kind.
        is_other = np.abs(steps).max(axis=2) > 0.3
        counts = is_other / (1 + ((steps / bandwidth) ** 2).sum(axis=2)) ** 3 @ self._votes + 1e-12
        return np.asarray(counts / counts.sum(axis=1, keepdims=True) + _LEAST_SHARE)
