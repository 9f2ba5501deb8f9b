"""What counts as a number from a user, and what is theirs to mend."""

import numpy as np
import pandas as pd
import pytest

import oas
from oas import OasError

HIDDEN = np.ma.array([7.0], mask=True)


@pytest.mark.parametrize("answer", [np.ma.masked, HIDDEN, np.ma.array(7.0, mask=True), [HIDDEN]])
def test_a_masked_answer_is_no_number(answer):
    with pytest.raises(OasError, match="returned a masked value"):
        oas.optimize(lambda x: answer, 5, budget=9)


@pytest.mark.parametrize(
    "answer", [pd.DataFrame({"item": [7.0]}), pd.Series([7]), np.ma.array([[7]], mask=False)]
)
def test_a_table_of_one_number_is_that_number(answer):
    assert oas.optimize(lambda x: answer, 5, budget=9).fitness == 7


@pytest.mark.parametrize("answer", [pd.NA, pd.DataFrame([[pd.NA]]), pd.DataFrame([[1, 2]])])
def test_any_other_table_is_no_number(answer):
    with pytest.raises(OasError, match="which is not a number"):
        oas.optimize(lambda x: answer, 5, budget=9)


def test_masked_arguments_are_refused():
    with pytest.raises(OasError, match="optimum: must be a number"):
        oas.optimize(sum, 1, budget=9, optimum=np.ma.masked)
    with pytest.raises(OasError, match="initial: must hold zeros and ones"):
        oas.optimize(sum, 1, budget=9, initial=np.ma.array([1], mask=True))
    with pytest.raises(OasError, match="masked entries"):
        oas.quadratic(np.ma.array([[1]], mask=True))
