"""Choosing a kernel, exp(−distance), by its weights and its noise.

They are the likeliest ones under a prior. A weight is θ, times a factor of its view, times one of
its own, times the even weight. So a variable counts as any other until the values tell otherwise.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from oas._search.model.metric import Features, distances, sums_over_pairs


class _Prior(NamedTuple):
    """The prior of a logarithm: normal, and cut off at both ends."""

    usual: float
    spread: float
    least: float
    most: float


_THETA = _Prior(1.0, 1.5, 0.25, 64.0)
_NOISE = _Prior(3e-3, 2.5, 1e-4, 0.5)
"""A function that is not noisy may still be too rough for the kernel."""
_TRUE_NOISE = _Prior(0.1, 2.5, 1e-4, 30.0)
_VIEWS_FACTOR = _Prior(1.0, 1.5, 1e-3, 30.0)
_OWN_FACTOR = _Prior(1.0, 0.6, 1e-2, 30.0)
_MOST_POINTS = 200
_MOST_TRIES = 10
_DECIMALS = 2
"""Rounding keeps the last digits of linear algebra, which differ among machines, out of a run."""


class Kernel(NamedTuple):
    weights: np.ndarray
    noise: float
    """The variance of the noise, as a share of the function's."""


class Fitter:
    """Each fit begins where the last one has ended."""

    def __init__(self, features: Features, is_noisy: bool) -> None:
        self._features = features
        self._views = features.view_of[-1] + 1
        priors = [_THETA, _TRUE_NOISE if is_noisy else _NOISE]
        priors += [_VIEWS_FACTOR] * self._views + [_OWN_FACTOR] * features.count
        usual, self._spreads, least, most = np.array(priors).T
        self._usual = np.log(usual)
        self._bounds = np.column_stack([np.log(least / usual), np.log(most / usual)])
        self._bounds /= self._spreads[:, None]
        if self._views == 1:  # θ is its factor.
            self._bounds[2] = 0.0
        self._deviations = np.zeros(len(priors))
        """How far each logarithm is from the usual one, in units of its spread."""

    def fitted(self, rows: np.ndarray, scores: np.ndarray) -> Kernel:
        count = min(len(rows), _MOST_POINTS)
        some = np.arange(count) * len(rows) // count
        if scores[some].std() > 0:
            found = minimize(
                self._loss,
                self._deviations,
                (rows[some], scores[some]),
                method="L-BFGS-B",
                jac=True,
                bounds=self._bounds,
                options={"maxfun": _MOST_TRIES},
            )
            self._deviations = found.x.round(_DECIMALS)
        return self._kernel(self._deviations)[0]

    def _kernel(self, deviations: np.ndarray) -> tuple[Kernel, float]:
        """With its θ."""
        values = np.exp(self._usual + self._spreads * deviations)
        theta, noise = values[:2]
        of_views, own = np.split(values[2:], [self._views])
        weights = theta * of_views[self._features.view_of] * own * self._features.even_weights
        seen_share = theta / (theta + 2)  # Under a small θ, most of the variance is a constant.
        return Kernel(weights, noise * seen_share), theta

    def _loss(
        self, deviations: np.ndarray, rows: np.ndarray, scores: np.ndarray
    ) -> tuple[float, np.ndarray]:
        """Minus the logarithm of the posterior, and its gradient."""
        kernel, theta = self._kernel(deviations)
        loss, by_weights, by_noise = _negative_log_likelihood(kernel, rows, scores)
        by_theta = by_weights.sum() + by_noise * 2 / (theta + 2)
        by_views = np.bincount(self._features.view_of, by_weights)
        gradient = np.concatenate([[by_theta, by_noise], by_views, by_weights])
        return loss + deviations @ deviations / 2, gradient * self._spreads + deviations


def _negative_log_likelihood(
    kernel: Kernel, rows: np.ndarray, scores: np.ndarray
) -> tuple[float, np.ndarray, float]:
    """Minus the log-likelihood, whatever the mean and the variance of the function.

    Its derivatives by the logarithms of the weights and of the noise follow.
    """
    count = len(rows)
    covariance = np.exp(-distances(rows, np.ascontiguousarray(rows.T), kernel.weights))
    factor, _ = lapack.dpotrf(covariance + kernel.noise * np.eye(count), lower=True)
    lower, _ = lapack.dpotri(factor, lower=True)
    inverse = lower + np.tril(lower, -1).T
    sums = inverse.sum(axis=1)
    precision = inverse - np.outer(sums, sums / sums.sum())
    amounts = precision @ scores
    misfit = scores @ amounts
    loss = (count - 1) / 2 * np.log(misfit) + np.log(factor.diagonal()).sum()
    loss += np.log(sums.sum()) / 2

    by_covariance = precision - np.outer(amounts, (count - 1) / misfit * amounts)
    by_weights = -kernel.weights * sums_over_pairs(rows, by_covariance * covariance)
    return loss, by_weights, kernel.noise * by_covariance.trace() / 2
