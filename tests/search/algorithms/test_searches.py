"""A user's class with `ask` and `tell`, as an algorithm."""

import numpy as np
import pytest

import oas
from oas import OasError, Stage

FILE = """
import random
import numpy as np

class Guess:
    def __init__(self, n, rng):
        self.bias = np.random.random(n)
        self.rng = rng

    def ask(self):
        return self.rng.random((3, len(self.bias))) < self.bias * random.random() * 2

    def tell(self, strings, fitness):
        self.bias += 0.2 * (strings[fitness.argmax()] - self.bias)
"""


def asking(answer, log):
    class Fixed:
        def __init__(self, n, rng):
            log.append("made")

        def ask(self):
            return answer

        def tell(self, strings, fitness):
            assert strings is answer
            log.append(np.asarray(fitness).tolist())

        def enter(self, x, fitness):
            log.append(("enter", x.tolist(), fitness))

    return Fixed


def test_it_is_told_what_it_asked_with_higher_as_better():
    log = []
    stage = Stage("python", search=asking([[1, 1, 0], [0, 0, 1]], log))
    result = oas.optimize(sum, 3, budget=6, rule=[stage], maximize=False, initial="111")
    assert log == ["made", ("enter", [1, 1, 1], -3), [-2, -1], [-2, -1]]
    assert (result.x.tolist(), result.evaluations) == ([0, 0, 1], 5)


def test_one_string_gets_one_number_and_accept_judges_it():
    for accept, evaluations in [("not_worse", 2), ("always", 3)]:
        log = []
        first = Stage("python", search=asking([0, 0], log), accept=accept, evaluations=1)
        plan = [first, Stage("scan")]
        result = oas.optimize(sum, 2, budget=9, rule=plan, initial="10", optimum=2, seed=1)
        assert log[-1] == 0
        assert result.switches[0].fitness == 3 - evaluations


def test_each_entry_is_announced_and_each_run_has_its_own_object():
    log = []
    portfolio = [Stage("python", search=asking([0] * 50, log)), "rls"]
    oas.simulate(lambda step: int(step.algorithm == 0), 50, portfolio=portfolio, budget=7, runs=2)
    assert log.count("made") == 2
    assert sum(isinstance(entry, tuple) for entry in log) == 6


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 1], "asked for a string of 2 bits, and n is 3"),
        ([0, 1, 2], "asked for a string with 2, which is neither 0 nor 1"),
        ([0, 1, np.nan], "asked for a string with nan"),
        ([[0, 1, 1], [0]], "asked for strings of different lengths"),
        ("011", "asked for '011', which is not zeros and ones"),
        (np.empty((0, 3)), "asked for no string"),
        (None, "asked for no string"),
    ],
)
def test_a_bad_answer_names_the_class_the_seed_and_the_run(answer, message):
    with pytest.raises(OasError, match=rf"the search .*Fixed {message}.*\(seed=2026, run 0\)"):
        oas.optimize(sum, 3, budget=9, rule=[Stage("python", search=asking(answer, []))])


def test_an_exception_a_missing_method_and_a_wrong_stage():
    class Silent:
        def __init__(self, n, rng):
            pass

        def ask(self):
            return [0, 0, 0]

    class Failing(Silent):
        def tell(self, strings, fitness):
            raise KeyError("lost")

    for keywords, message in [
        ({"search": Silent}, "Silent has no method `tell`"),
        ({"search": Failing}, "Failing raised KeyError: 'lost' .seed=2026, run 0"),
        ({"search": Failing, "lambda": 2}, "decides itself how many"),
        ({"search": Failing, "mutate": print}, "but not both"),
    ]:
        with pytest.raises(OasError, match=message):
            oas.optimize(sum, 3, budget=9, rule=[Stage("python", **keywords)])


@pytest.mark.slow
def test_a_file_gives_the_same_runs_in_workers_and_is_reused_by_its_version(cli, output):
    (output.parent / "guess.py").write_text(FILE)
    line = ["algorithm=python", "algorithm.search=guess.py:Guess", "n=20", "budget=3000", "runs=20"]
    cli(*line, "jobs=1")
    cli(*line, "jobs=2")
    assert len(oas.load()) == 1  # Results without a version are stored once only if they are equal.
    cli(*line, "jobs=1", "algorithm.version=1")
    assert "1 reused" in cli(*line, "algorithm.version=1")
