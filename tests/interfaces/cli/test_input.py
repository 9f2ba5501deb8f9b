import subprocess
import sys

import pytest

import oas
from oas import OasError
from oas._experiments.config.shipped import CONF
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.expansion import checked_sweep, points
from oas._interfaces.cli.flags import parse_flags, with_options
from oas._plan.spelling import spelled
from oas._problems import fitness
from tests.commands import finish, start


def sweep(line, *flags):
    parsed = parse_flags([*line.split(), *flags])
    composer = Composer(parsed, "config")
    return checked_sweep(composer, points(composer, parsed.overrides, True))


BAD = {
    "n=0": "n: must be a whole number from 1",
    "n=abc": "n: 'abc' is not a number or a formula of",
    "n=2^^3": "n: '2^^3' is not",
    "n=9^9^9": "n: '9^9^9' is too large",
    "n=10/3": "n: must be a whole number",
    "n=null": "n: must be",
    "n=2^12..2^10": "n: must be a whole number from 2^12",
    "runs=-1": "runs: must be a whole number from 1 to 10000000",
    "runs=1e8": "runs: must be",
    "lambdas.ga=0": "lambdas.ga: must be a whole number from 1 to ",
    "lambdas.ga=2.5": "lambdas.ga: must be a whole number",
    "lambdas.ga=2*n": "lambdas.ga: must be a whole number from 1 to 2^10, not 2^11",
    "lambdas.ga=true": "lambdas.ga: must be a number or a formula",
    "start=1025": "start: must be a whole number from 0 to 2^10",
    "nope=1": "nope: unknown key; here there are n, engine",
    "+nope=1": "nope: unknown key",
    "switch.distance=3": "switch.distance: unknown key; here there are switch.name, switch.k",
    "switch=nope": "switch: 'nope' is none of back, bandit, best, distance",
    "switch.k=1/(n-n)": "switch.k: '1/(n-n)' at n = 1024 divides by zero",
    "switch.k=exp(n)": "switch.k: 'exp(n)' is not a number or a formula of + - * / ^ ( ) ln",
    "jobs=0": "jobs: must be",
    "engine=nope": "engine: 'nope' is none of",
    "engine=exact n=2^30": "n: engine=exact goes up to 2^26; use engine=levels or engine=limit",
    "n=2^40": "n: engine=levels goes up to 2^32; use engine=limit",
    "engine=exact budget=9": "budget: engine=exact computes whole runs only; use engine=levels",
    "engine=exact n=2^14 lambdas.ga=5000": "lambdas.ga: with engine=exact, ga goes up to λ = 4096",
    "engine=exact problem=leadingones": "engine: with engine=exact, ga has exact values on onemax",
    "engine=limit problem=leadingones": "engine: limit knows onemax alone, not leadingones; use",
    "engine=levels algorithm=ga_one_fifth": "engine: with engine=levels, ga_one_fifth has no exact",
    "engine=levels algorithm.practical=true": "engine: with engine=levels, ga needs a fixed cost",
    "algorithm=rls +algorithm.bias=0.5": "algorithm.bias: is no setting of rls",
    "algorithm=rls algorithm.strength=1.5": "algorithm.strength: must be a whole number from 1",
    "algorithm=ea algorithm.strength=0": "algorithm.strength: must be a number from 1e-06 to 2^10",
    "algorithm=ga algorithm.bias=2": "algorithm.bias: must be a number from 1e-09 to 1, not 2",
    "algorithm=ga algorithm.bias=n/d": "algorithm.bias: must be a number from 1e-09 to 1, but",
    "algorithm=ea algorithm.strength=1/(d-3)^2": "algorithm.strength: must be a number from",
    "algorithm=ea algorithm.strength=x*d": "algorithm.strength: 'x*d' is not a number or a formula",
    "algorithm=ea algorithm.practical=2": "algorithm.practical: must be true or false",
    "algorithm=fast_ea algorithm.beta=0": "algorithm.beta: must be a number above 0",
    "algorithm=fast_ea algorithm.beta=d": "algorithm.beta: cannot be a formula in d",
    "algorithm=ea algorithm.strength=d problem=linear": "algorithm: no formula in d, as linear's",
    "lambdas.ga=sqrt(n/d)": "switch.k: cannot use lambdas.ga, which is a formula in d",
    "algorithm.portfolio=[ea,nope]": "algorithm.portfolio.1.algorithm: 'nope' is none of",
    "algorithm.portfolio=[{algorithm:rls,practical:true}]": "algorithm.portfolio.0.practical: rls",
    "algorithm.portfolio=[{algorithm:ea,beta:2}]": "algorithm.portfolio.0.beta: ea has no",
    "algorithm.portfolio=[rls,ea,ga] switch=distance": "switch.distance: needs a list of 2 for 3",
    "problem=jump": "budget: required",
    "problem=jump problem.gap=x budget=9": "problem.gap: 'x' is not a number or a formula",
    "problem=leadingones switch=distance": "switch: no exit by distance, as leadingones's fitness",
    "problem=maxsat": "problem.path: required",
    "problem=python problem.function=no.such budget=9": "problem.function: cannot load no.such",
    "problem=ioh problem.function=26": "problem.function: '26' is neither 1 to 25",
    "algorithm=ladder algorithm.stages=[{algorithm:ea},{algorithm:ga}]": "algorithm.stages.0: ",
    "seed=range(1000000000)": "sweep: holds more than the limit",
    "kfail": "kfail: expected KEY=VALUE",
}


@pytest.mark.parametrize("line", BAD)
def test_bad_input_names_its_key(line):
    with pytest.raises(OasError) as raised:
        sweep(line)
    assert str(raised.value).startswith(BAD[line])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["n=64,4", "lambdas.ga=5", "-m"], "lambdas.ga: must be"),
        (["n=8,16"], "n=8,16: sweeps over several values, so add -m"),
        (["output=file/below"], "output: file/below must be a writable folder"),
        (["--nope"], "unrecognized arguments"),
    ],
)
def test_an_error_is_one_line_and_comes_before_any_run(arguments, message, tmp_path):
    (tmp_path / "file").touch()
    out, err = finish(start(*arguments, cwd=tmp_path), status=2)
    assert err.startswith(f"error: {message}")
    assert (out, err.count("\n")) == ("", 1)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize(
    ("override", "lambdas"),
    [
        ("2*ln(n),min(n,3),2^2", [14, 3, 4]),
        ("range(1,4)", [1, 2, 3]),
        ("choice(2^3,sqrt(n))", [8, 32]),
        ("'max(2,3)',\"n/2\"", [3, 512]),
        ("${runs}", [100]),
        ("${runs}^1/(5*2)", [10]),
    ],
)
def test_formulas_and_hydras_syntax_sweep_alike(override, lambdas):
    assert [spelled(c.job.plan)[1].lam for c in sweep(f"lambdas.ga={override}")] == lambdas


def test_n_wins_over_a_grid_in_any_order():
    assert [c.job.n for c in sweep("n=[2^3,9] grid=large")] == [8, 9]
    assert [c.job.n for c in sweep("+grid=small")] == [64, 128, 256, 512, 1024]


NAMED = [path.stem for path in sorted((CONF / "experiment").iterdir())]


@pytest.mark.parametrize("name", [name for name in NAMED if not name.startswith("valley_")])
@pytest.mark.slow
def test_named_configs_are_open_to_overrides(name):
    configurations = sweep(f"experiment={name} n=1,2,50 runs=3 engine=auto")
    assert {(c.job.n, c.runs) for c in configurations} == {(1, 3), (2, 3), (50, 3)}
    assert {c.job.n for c in sweep(f"experiment={name} grid=small")} == {64, 128, 256, 512, 1024}


def test_a_typed_value_wins_over_a_named_configs_sweep():
    assert [spelled(c.job.plan)[0].lam for c in sweep("experiment=theorem_2_1 lambdas.ga=7")] == [
        7,
        7,
        7,
    ]


def test_a_users_rule_is_a_yaml_file(tmp_path):
    (tmp_path / "switch").mkdir()
    (tmp_path / "switch" / "either.yaml").write_text("k: 3*lambda\ndistance: sqrt(n)\n")
    [configuration] = sweep("switch=either", "--config-dir", str(tmp_path))
    assert configuration.switch == "either"
    assert spelled(configuration.job.plan) == (oas.Stage("ea", 1, 21, 32), oas.Stage("ga", 7))

    (tmp_path / "switch" / "typo.yaml").write_text("kk: 3\n")
    with pytest.raises(OasError, match=r"switch\.kk: unknown key"):
        sweep("switch=typo", "--config-dir", str(tmp_path))


@pytest.mark.parametrize(
    ("flags", "shown"), [(["--help"], '"n=2^10,2^14" -m'), (["n=2^5", "--cfg", "job"], "2^5")]
)
def test_help_and_cfg_import_nothing_heavy(flags, shown, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "oas.run", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    assert shown in done.stdout
    assert len(done.stdout.splitlines()) < 45
    assert "oas._interfaces.cli" in done.stderr
    assert "mlflow" not in done.stderr
    assert "numba" not in done.stderr


def test_the_help_lists_every_problem_with_the_default_first():
    listed = with_options("{problem}", "config").replace(",", " ").split()
    assert (listed[0], sorted(listed)) == ("onemax", fitness.names())
