"""The screen: a model of what each single flip gains, which all algorithms of a run share.

It keeps each bit's last observed gain, and the string at that time. For each pair of bits it keeps
how much setting one changes the gain of the other, and how unsure it is of that. It only ever
refuses: a flip is skipped if the model is sure that it would not be taken.
"""

import math

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Doubles, Flags, Positions, Words
from oas._compiling.compiled.packing import differences, words_for
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.streams import exponential, uniform
from oas._compiling.compiled.turn import Search
from oas._input.rounding import is_rounding
from oas._search.moves.flips import evaluate

MAX_N = 4096
_MARGIN = 1.3
"""In standard deviations."""
_AUDITED = 0.05
"""The share of the flips that are evaluated although the model refuses them."""
_FIRST_VARIANCE = 8.0
"""The variance of a bit's gain, once all other bits have changed."""
_LEAST_VARIANCE = 1e-6 * _FIRST_VARIANCE
_SHRINKING = 0.25
"""The factor on a variance, after a prediction without error."""
_TOLERATED = 0.1
"""A refused flip may turn out good this many times as often as one that has passed."""
_WIDENING_STEP = 0.2
"""After an audit that finds a good flip."""
_LEAST_WIDENING = -1
_MOST_WIDENING = 3
_WIDENING_FADING = 0.9995
"""With each flip that passes."""
_TAKEN_SHARE_RATE = 0.01
_NOISE_RATE = 0.1
"""These two are the weights of the latest value in their running means."""
_ROUNDING = 2.0**-40
_BEYOND_MODELLING = 1e100

_is_rounding = inlined(is_rounding)


class Screen(State):
    """Slopes, variances and errors are in units of `scale`, as a squared fitness may overflow."""

    screened: int = given()
    """n, or 0 in a run that skips nothing."""
    parent: Words = array("ceil(screened / 64)")
    is_known: Flags = array("screened")
    gains: Doubles = array("screened")
    """The gain of setting each bit."""
    strings: Words = array("screened * ceil(screened / 64)", is_wiped=False)
    slopes: Doubles = array("screened * screened", is_wiped=False)
    variances: Doubles = array("screened * screened", is_wiped=False)
    """Both are symmetric."""
    scale: float
    """A typical gain. It is 0 until the first sweep has told it."""
    observations: int
    noise: float
    """The mean squared error where no other bit had changed."""
    widening: float
    """The logarithm of a factor on σ, which the audits set."""
    taken_share: float
    """Lately, of the flips that have passed."""

    # Of the last offspring.
    changed: Positions = array("screened", is_wiped=False)
    changed_count: int
    """The bits that have changed since its flip was last observed."""
    variance: float
    takes_loss: bool
    has_skipped: bool
    skips_in_a_row: int


@inlined
def _sign(bit: int) -> float:
    """The sign of the change that has made a bit what it is."""
    return 2.0 * bit - 1.0


@inlined
def _predict(screen: Screen, search: Search, bit: int) -> float:
    """What flipping it gains, or NaN if it cannot tell. The variance goes into the screen."""
    screen.variance = 0.0
    if screen.scale == 0 or not screen.is_known[bit]:
        return math.nan
    n = search.n
    count = differences(screen.strings, bit * words_for(n), screen.parent, n, screen.changed)
    gain = screen.gains[bit] / screen.scale
    variance = 0.0
    for i in range(count):
        other = screen.changed[i]
        gain += screen.slopes[bit * n + other] * _sign(search.x[other])
        variance += screen.variances[bit * n + other]
    screen.changed_count = count
    screen.variance = variance
    return -_sign(search.x[bit]) * gain


@helper
def _begin_model(screen: Screen, n: int) -> None:
    """Unless all gains so far are 0."""
    largest = 0.0
    for bit in range(n):
        if screen.is_known[bit] and abs(screen.gains[bit]) > largest:
            largest = abs(screen.gains[bit])
    if largest == 0:
        return
    squares = 0.0
    for bit in range(n):
        if screen.is_known[bit]:
            squares += (screen.gains[bit] / largest) ** 2
    screen.scale = largest * math.sqrt(squares / n)
    for bit in range(n):
        for other in range(n):
            screen.slopes[bit * n + other] = 0.0
            screen.variances[bit * n + other] = 0.0 if bit == other else _FIRST_VARIANCE / n


@inlined
def _correct(screen: Screen, search: Search, bit: int, error: float) -> None:
    """Share the error in a bit's gain among the bits that had changed, by their variances."""
    n = search.n
    if screen.variance == 0:
        screen.noise += _NOISE_RATE * (error**2 - screen.noise)
        return
    for i in range(screen.changed_count):
        other = screen.changed[i]
        if other == bit:
            continue
        variance = screen.variances[bit * n + other]
        share = variance / (screen.variance + screen.noise)
        slope = screen.slopes[bit * n + other] + share * error * _sign(search.x[other])
        if error == 0:
            variance *= _SHRINKING
        else:
            variance = (variance + variance * (1 - share) + (share * error) ** 2) / 2
        if variance < _LEAST_VARIANCE / n:
            variance = _LEAST_VARIANCE / n
        screen.slopes[bit * n + other] = screen.slopes[other * n + bit] = slope
        screen.variances[bit * n + other] = screen.variances[other * n + bit] = variance


@inlined
def _learn(screen: Screen, search: Search, predicted: float, fitness: float, value: float) -> None:
    """From the evaluation of the one flip in `search.flips`."""
    n = search.n
    bit = search.flips[0]
    setting = -_sign(search.x[bit])
    error = (value - fitness) / screen.scale - predicted
    if abs(error) < _BEYOND_MODELLING:
        size = abs(fitness) + abs(value)
        if _is_rounding(abs(error) * screen.scale, size, screen.scale, _ROUNDING):
            error = 0.0
        _correct(screen, search, bit, setting * error)
    screen.is_known[bit] = math.isfinite(value - fitness)
    screen.gains[bit] = setting * (value - fitness)
    for index in range(words_for(n)):
        screen.strings[bit * words_for(n) + index] = screen.parent[index]
    screen.observations += 1
    if screen.scale == 0 and screen.observations % n == 0:
        _begin_model(screen, n)


@inlined
def _calibrate(screen: Screen, was_refused: bool) -> None:
    """Widen σ if audits find too many good flips, and else narrow it."""
    taken = 1.0 if screen.takes_loss else 0.0
    if was_refused:
        widening = screen.widening + _WIDENING_STEP * (taken - _TOLERATED * screen.taken_share)
        if _LEAST_WIDENING < widening < _MOST_WIDENING:
            screen.widening = widening
    else:
        screen.taken_share += _TAKEN_SHARE_RATE * (taken - screen.taken_share)
        screen.widening *= _WIDENING_FADING


@helper
def screened(
    screen: Screen, search: Search, fitness: float, count: int, temperature: float
) -> float:
    """The fitness of the offspring in `search.flips`, or a prediction if it is skipped.

    It first draws the loss that this temperature bears, and so decides on `takes_loss` too.
    """
    screen.has_skipped = False
    if count != 1 or temperature == math.inf:
        screen.takes_loss = temperature == math.inf
        return evaluate(search, fitness, search.flips, count)
    bearable = temperature * exponential(search.rng)
    predicted = _predict(screen, search, search.flips[0])
    sigma = math.sqrt(screen.variance + screen.noise) * math.exp(screen.widening)
    at_best = fitness + (predicted + _MARGIN * sigma) * screen.scale
    is_refused = at_best < fitness - bearable
    # Each n-th is evaluated whatever the model says, so that no phase is free.
    if is_refused and screen.skips_in_a_row < search.n:
        screen.has_skipped = sigma == 0 or uniform(search.rng) >= _AUDITED
    if screen.has_skipped:
        screen.skips_in_a_row += 1
        screen.takes_loss = False
        return fitness + predicted * screen.scale
    screen.skips_in_a_row = 0
    value = evaluate(search, fitness, search.flips, 1)
    screen.takes_loss = fitness - value < bearable
    if sigma > 0:
        _calibrate(screen, is_refused)
    _learn(screen, search, predicted, fitness, value)
    return value
