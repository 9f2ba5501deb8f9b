"""Telling a call that has failed by chance from a point at which the function always fails.

The first says nothing about its point. Both rates are estimated as a run goes on, and Bayes' rule
then tells whether a point that has only failed is worth another call.
"""

from collections import Counter

_LEAST_HOPE = 0.08
"""The probability that a point has failed by chance alone, below which it is given up."""
_MOST_TRIES = 8
_IMAGINED_CASES = 5
_IMAGINED_FAILURES = 1
"""What each rate is taken to be before there is anything to go by."""


class ChanceFailures:
    def __init__(self) -> None:
        self._tries: Counter[bytes] = Counter()
        """How often each string without a value has failed."""
        self._calls = _IMAGINED_CASES
        self._failed_calls = _IMAGINED_FAILURES
        """Both are of the points that have a value."""
        self._points = _IMAGINED_CASES
        self._hopeless_points = _IMAGINED_FAILURES

    def note_the_first_value(self, string: bytes) -> None:
        failures = self._tries.pop(string, 0)
        self._failed_calls += failures
        self._calls += failures + 1
        self._points += 1

    def note_a_repeat(self, has_failed: bool) -> None:
        self._calls += 1
        if has_failed:
            self._failed_calls += 1

    def gives_up_after_a_failure(self, string: bytes) -> bool:
        """For a point that has no value."""
        self._tries[string] += 1
        tries = self._tries[string]
        always = self._hopeless_points / self._points
        by_chance = (1 - always) * (self._failed_calls / self._calls) ** tries
        hope = by_chance / (by_chance + always)
        if hope >= _LEAST_HOPE and tries < _MOST_TRIES:
            return False
        self._points += 1
        self._hopeless_points += 1
        return True
