"""The settings that a race tries."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oas._experiments.racing_tuner.proposals import (
    most_neighbours,
    neighbours_of,
    spread_trials,
    study_for,
    waves_of,
)
from oas._experiments.racing_tuner.ranges import NumberRange, ValueList

SHARES = st.floats(0, 1, exclude_max=True)
ENDS = st.lists(st.floats(1e-300, 1e300), min_size=2, max_size=2, unique=True).map(sorted)


@given(ENDS, st.booleans(), SHARES)
def test_a_share_of_a_range_lies_within_it_at_any_scale(ends, is_log, share):
    assert ends[0] <= NumberRange("a", *ends, is_log).at(share) <= ends[1]


@pytest.mark.parametrize(
    "values", [NumberRange("a", 0, 3, is_whole=True), ValueList("a", (0, 1, 2, 3))]
)
def test_whole_numbers_and_choices_get_equal_shares(values):
    shares = (np.arange(400) + 0.5) / 400
    assert np.bincount([values.at(share) for share in shares]).tolist() == [100] * 4


@pytest.mark.parametrize("seed", range(5))
def test_the_first_trials_leave_no_decade_short(seed):
    """More often than not, 32 random points would put fewer than 6 into one of the four."""
    wide = NumberRange("a", 1, 10**4, is_log=True)
    study = study_for([wide], 48, seed)
    values = [study.ask({"a": wide.distribution}).params["a"] for _ in range(32)]
    assert np.bincount(np.log10(values).astype(int)).tolist() == [8] * 4


def test_a_key_moves_alone_and_with_the_next_that_can_move():
    counts = [NumberRange(key, 1, 99, is_log=True, is_whole=True) for key in "ac"]
    ranges = [counts[0], ValueList("b", (True, False)), counts[1]]
    found = neighbours_of({"a": 10, "b": True, "c": 2}, ranges, step=1.0)
    expected = {(a, True, c) for a in (5, 10, 20) for c in (1, 2, 4)} - {(10, True, 2)}
    assert {tuple(values.values()) for values in found} == expected
    assert len(found) == most_neighbours(2)


@pytest.mark.parametrize("trials", [2, 3, 8, 11, 16, 48])
def test_tpe_gets_its_turn_with_few_trials_too(trials):
    ranges = [NumberRange("a", 0, 1)]
    study = study_for(ranges, trials, 0)
    proposed = []
    propose = study.sampler._sample
    study.sampler._sample = lambda *given, **keys: proposed.append(1) or propose(*given, **keys)
    for size in waves_of(trials):
        for trial in [study.ask({"a": ranges[0].distribution}) for _ in range(size)]:
            study.tell(trial, trial.params["a"])
    assert len(study.trials) == trials
    assert len(proposed) >= trials - spread_trials(trials) >= 1
