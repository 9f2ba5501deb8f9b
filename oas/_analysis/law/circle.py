"""From a generating function on one circle back to its sequence.

With P points on the circle, a discrete Fourier transform gives the sequence exactly, but for what
lies P steps away. Where P is large, most points are left out. A smooth sequence needs only a band
of them around z = 1. One that moves in steps of c needs another band at each multiple of 1/c of a
turn. The bands are widened until that changes nothing.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from oas._analysis.law.tilts import ALIASING
from oas._analysis.law.transform import Points, Transform

_CHEAP_SECONDS = 0.05
_MOST_SECONDS = 60
_MOST_POINTS = 2**21
_FIRST_WIDTH = 64
_GOAL = 1e-10
"""For the relative error from the points that are left out."""
_TAPERS = (1.0, 0.8, 0.6)
"""Shares of the width. The first gives the result, and the others its error."""
_STEEPNESS = 11.5
"""A taper then falls from 1 to 0, with all digits at both ends."""
_LOWEST_PEAK = 1e-13
_LONGEST_WITH_STEPS = 2.0**50
"""Beside a longer period, a step of a lattice is too small to matter."""
_CHUNK = 2**20
_NOISE = 1e-3
"""A value with a larger relative error is not returned."""


class Estimate(NamedTuple):
    values: np.ndarray
    errors: np.ndarray

    @property
    def is_noise(self) -> np.ndarray:
        return self.errors > _NOISE * self.values


class _Bands(NamedTuple):
    harmonics: np.ndarray
    """The point k is k/P of a turn. Those beyond half a turn mirror the others."""
    terms: np.ndarray
    weights: np.ndarray
    """A row for the plain sum, and one for each taper, unless they cover the whole circle."""
    outermost: float
    """The size of the terms at the ends of the bands."""
    left_out: float
    """The error from the bands that were too many to sum."""


class Circle:
    def __init__(
        self,
        transform: Transform,
        logs_at: Callable[[Points], np.ndarray],
        tilt: float,
        period: float,
    ) -> None:
        self._transform = transform
        self._logs_at = logs_at
        self._tilt = tilt
        self._period = period
        self._most_points = min(_MOST_POINTS, _MOST_SECONDS / transform.seconds_per_point)
        self._harmonics = np.zeros(0)
        self._logs = np.zeros(0, complex)
        """At these, which ascend."""
        self._bands: dict[int, _Bands] = {}

    def at(self, times: np.ndarray) -> Estimate:
        result = Estimate(np.zeros(len(times)), np.zeros(len(times)))
        pending = np.arange(len(times))
        width = _FIRST_WIDTH
        while len(pending):
            if width not in self._bands:
                self._bands[width] = self._bands_of(width)
            bands = self._bands[width]
            values, cut_off, rounding = self._summed(bands, times[pending])
            result.values[pending] = values
            result.errors[pending] = cut_off + rounding
            if 2 * len(bands.harmonics) > self._most_points:
                break
            pending = pending[cut_off > np.maximum(rounding, _GOAL * np.abs(values))]
            width *= 2
        return result

    def _terms(self, harmonics: np.ndarray) -> np.ndarray:
        """The generating function, over its value at the real point."""
        folded = harmonics % self._period
        is_mirrored = folded > self._period / 2
        folded = np.where(is_mirrored, self._period - folded, folded)
        new = np.setdiff1d(np.append(folded, 0.0), self._harmonics)
        if len(new):
            logs = self._logs_at(Points(np.full(len(new), self._tilt), new / self._period))
            known = np.append(self._harmonics, new)
            order = known.argsort()
            self._harmonics, self._logs = known[order], np.append(self._logs, logs)[order]
        terms = np.exp(self._logs[self._harmonics.searchsorted(folded)] - self._logs[0].real)
        return np.where(is_mirrored, terms.conj(), terms)

    def _bands_of(self, width: int) -> _Bands:
        half = self._period / 2
        is_cheap = half * self._transform.seconds_per_point <= _CHEAP_SECONDS
        peaks, left_out = ([], 0.0) if is_cheap else self._peaks(width)
        if is_cheap or half <= 2 * width * (1 + 2 * len(peaks)):
            everything = np.arange(half + 1)
            return _Bands(everything, self._terms(everything), np.ones((1, len(everything))), 0, 0)

        offsets = np.arange(1.0 - width, width)
        centres = np.array([0.0, *peaks, *(self._period - peak for peak in peaks)])
        places = (np.unique(centres)[:, None] + offsets).ravel()
        is_kept = (places >= 0) & (places <= half)
        shares = np.resize(np.abs(offsets) / width, len(places))[is_kept]
        harmonics, owners = np.unique(places[is_kept], return_inverse=True)
        missing = np.ones((1 + len(_TAPERS), len(harmonics)))
        missing[0] = 0.0
        for row, taper in zip(missing[1:], _TAPERS, strict=True):
            np.multiply.at(row, owners, erfc(_STEEPNESS * (0.5 - shares / taper)) / 2)
        terms = self._terms(harmonics)
        outermost = np.abs(terms[owners[shares > 0.75]]).sum()
        return _Bands(harmonics, terms, 1 - missing, 4 * outermost, left_out)

    def _peaks(self, width: int) -> tuple[list[float], float]:
        """The centres of the further bands, and the size of those that are too many.

        A lattice's peaks get lower as they go on, so the search ends at the first few low ones.
        """
        peaks: set[float] = set()
        left_out = 0.0
        if self._period > _LONGEST_WITH_STEPS:
            return [], left_out
        lattices = self._transform.periods
        around = np.array([[-width], [0], [width]])
        # One pass over the levels takes less time than several.
        first_ones = [self._centres(steps, 1) + around for steps in lattices]
        self._terms(np.concatenate([np.arange(width), *first_ones], axis=None))
        for steps in lattices:
            first = 1
            while first <= steps // 2:
                centres = self._centres(steps, first)
                before, at, after = self._terms(centres + around)
                sizes = 2 * width * np.abs(at - (before + after) / 2)
                if sizes.max() <= _LOWEST_PEAK:
                    break
                if 2 * width * len(peaks) > self._most_points:
                    left_out += sizes.max() * (steps // 2 + 1 - first)
                    break
                peaks.update(centres[sizes > _LOWEST_PEAK].tolist())
                first += len(centres)
        return sorted(peaks), left_out

    def _centres(self, steps: int, first: int) -> np.ndarray:
        """The centres of a lattice's peaks from this one on, for about as many as lie before it."""
        multiples = np.arange(first, min(2 * first, steps // 2) + 1)
        return np.rint(multiples * (self._period / steps))

    def _summed(self, bands: _Bands, times: np.ndarray) -> tuple[np.ndarray, ...]:
        """The values, their errors from the points that are left out, and those from rounding."""
        plain, *tapered = self._transformed(bands, times)
        values = plain
        cut_off = np.full(len(times), 2 * bands.outermost)
        if tapered:
            by_taper = 3 * np.abs(tapered[1:] - tapered[0]).max(axis=0)
            values = np.where(by_taper < cut_off, tapered[0], plain)
            cut_off = np.minimum(by_taper, cut_off) + 2 * bands.left_out

        height = self._logs[0].real
        exponents = self._tilt * times
        relative = self._transform.rounding + 4e-16 * (abs(height) + np.abs(exponents))
        rounding = 2 * np.abs(bands.terms).sum() * (relative + math.exp(-ALIASING))
        scale = np.exp(height - exponents - math.log(self._period))
        return values * scale, cut_off * scale, rounding * scale

    def _transformed(self, bands: _Bands, times: np.ndarray) -> np.ndarray:
        """The Fourier sums, as [row of the weights, time]."""
        spectra = bands.weights * bands.terms
        period = self._period
        if period <= _MOST_POINTS and len(times) * len(bands.harmonics) > 4 * period:
            whole = np.zeros((len(spectra), int(period) // 2 + 1), complex)
            whole[:, bands.harmonics.astype(int)] = spectra.conj()
            return np.fft.irfft(whole, norm="forward")[:, (times % period).astype(int)]
        has_a_mirror = (bands.harmonics > 0) & (bands.harmonics < period / 2)
        spectra = spectra * np.where(has_a_mirror, 2, 1)
        sums = []
        for part in np.array_split(times, len(times) * len(bands.harmonics) // _CHUNK + 1):
            turns = np.outer(bands.harmonics, part % period / period) % 1
            sums.append(np.einsum("rk,kt->rt", spectra, np.exp(-2j * np.pi * turns)).real)
        return np.hstack(sums)
