"""A sweep holds the configs that Hydra's own sweeper would launch."""

from pathlib import Path

import hydra
import pytest
import yaml
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from hydra.types import RunMode
from hypothesis import example, given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf

import oas
from oas import OasError
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.expansion import points
from oas._interfaces.cli.flags import parse_flags
from oas._plan.spelling import spelled
from tests.commands import mlflow_client
from tests.released_jobs import configurations

FILES = {
    "mine/my-presets/few.yaml": "runs: 3",
    "mine/presets/a.yaml": "seed: 1",
    "mine/presets/b.yaml": "runs: 4",
    "mine/a.b/c.yaml": "runs: 5",
    "far/remote/one.yaml": "seed: 8",
    "mine/experiment/gaps.yaml": "hydra: {sweeper: {params: {problem.gap: '2,3'}}}\nbudget: 9",
    "mine/experiment/sizes.yaml": "hydra: {sweeper: {params: {n: '5,6', switch: 'hh,back'}}}",
}
OVERRIDES = """
    +my-presets=few +presets=[a,b] +presets=a,b ~presets +a.b=c +remote=one +switch@other=hh
    problem=jump problem=jump,linear problem.gap=4 ++problem.gap=7 switch=kfail switch={k:4}
    switch.k=5 switch.k=range(1,3) n=8 n=8,9 ++n=7 +my-key=1 hydra={job:{name:x}} switch=7
""".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("conf")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"# @package _global_\n{text}")
    return folder


def by_hydra(composer, arguments):
    master = composer.loader.load_configuration("config", arguments, RunMode.MULTIRUN)
    params = [f"{key}={value}" for key, value in (master.hydra.sweeper.params or {}).items()]
    parsed = OverridesParser.create(composer.loader).parse_overrides([*params, *arguments])
    [jobs] = BasicSweeper.split_arguments(parsed, None)
    return [hydra.compose("config", job) for job in jobs]


def contents(configs):
    return {yaml.safe_dump(OmegaConf.to_container(config)) for config in configs}


@settings(max_examples=12)
@given(
    st.sampled_from([[], ["experiment=gaps"], ["experiment=sizes"]]),
    st.lists(st.sampled_from(OVERRIDES), max_size=3, unique=True),
)
@example(["experiment=gaps"], ["problem=jump"])
@example([], ["+my-presets=few", "+remote=one", "+presets=[a,b]", "+a.b=c"])
@example([], ["switch.k=5", "switch={k:4}", "switch.k=range(1,3)"])
@pytest.mark.slow
def test_the_sweep_is_hydras(folder, experiment, overrides):
    composer = Composer(parse_flags(["-cd", str(folder / "mine")]), "config")
    arguments = [f"hydra.searchpath=[file://{folder}/far]", *experiment, *overrides]

    def ours():
        return [composer.job(point.overrides) for point in points(composer, arguments, True)]

    try:
        theirs = by_hydra(composer, arguments)
    except (HydraException, ValueError):
        with pytest.raises(OasError):
            ours()
    else:
        assert contents(ours()) == contents(theirs)


@pytest.fixture
def root(tmp_path):
    def sweep(text, *arguments):
        (tmp_path / "mine.yaml").write_text(f"defaults: [config, _self_]\n{text}")
        return configurations("-cd", str(tmp_path), "-cn", "mine", "n=64", *arguments)

    return sweep


def test_experiments_in_params_bring_their_cases(root):
    found = root("hydra: {sweeper: {params: {experiment: 'rivals,baselines'}}}")
    typed = configurations("experiment=rivals,baselines", "n=64")
    assert [(c.case, c.identity) for c in found] == [(c.case, c.identity) for c in typed]
    assert len(found) == 10


def test_a_case_that_chooses_an_experiment_brings_its_cases(root):
    found = root("cases: {a: experiment=baselines, b: switch=hh}")
    assert [c.case for c in found] == ["a: (1+1) EA", "a: GA, best static λ", "b"]


def test_a_case_keeps_the_params_that_its_group_has(root):
    text = "cases: {a: switch=hh, b: switch=bandit, c: switch.k=9}\n"
    found = root(text + "hydra: {sweeper: {params: {switch.k: '2,3'}}}")
    patience = sorted((c.case, spelled(c.job.plan)[0].failures or 0) for c in found)
    assert patience == [("a", 2), ("a", 3), ("b", 0), ("c", 9)]


@pytest.mark.parametrize("launcher", ["basic", pytest.param("joblib", marks=pytest.mark.slow)])
def test_a_sweep_has_one_now(launcher, cli, output):
    cli("n=8,9", "runs=2", "tracking.experiment=${now:%S_%f}", f"hydra/launcher={launcher}", "-m")
    experiments = mlflow_client(output).search_experiments()
    assert len(experiments) == 2  # With MLflow's own.


def test_hydras_output_dir_is_known(cli, output):
    own = "output=${hydra:runtime.output_dir}"
    found = configurations("n=8,9", own, "hydra.sweep.dir=there")
    assert [Path(c.execution.output) for c in found] == [output.parent / "there" / i for i in "01"]
    cli("n=8", own, "hydra.run.dir=outputs")
    assert len(oas.load()) == 1
    with pytest.raises(OasError, match=r"hydra\.run\.dir: comes from hydra:runtime\.output_dir"):
        cli("n=8", own)
