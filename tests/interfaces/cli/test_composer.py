"""What runs is what Hydra composes, and what --cfg shows."""

import hydra
import pytest
import yaml
from hydra.errors import HydraException
from hypothesis import example, given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf

from oas import OasError
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.flags import parse_flags
from oas._interfaces.cli.quoting import quote_override, split_line
from oas._plan.spelling import spelled
from tests.released_jobs import configurations

GROUPS = ["switch=hh", "switch=distance", "grid=small", "experiment=rivals", "~grid", "~switch"]
KEYS = ["n", "switch.k", "switch.distance", "cases", "cases.hh", "output", "tracking", "new.key"]
VALUES = ["5", "9", "null", "2^5", "${runs}", "[1,2]", "{k:3}", "{uri:x}"]
changes = st.builds(
    "{}{}={}".format, *map(st.sampled_from, (["", "", "+", "++", "~"], KEYS, VALUES))
)


@settings(max_examples=30)
@given(st.lists(changes | st.sampled_from([*GROUPS, "~n", "switch={k:4}"]), max_size=4))
@example(["switch.k=5", "++switch.k=9"])
@example(["n=5", "~n", "+n=9", "grid=small"])
@pytest.mark.slow
def test_the_composer_agrees_with_hydra(overrides):
    composer = Composer(parse_flags([]), "config")
    try:
        theirs = hydra.compose("config", [*map(quote_override, overrides)])
    except (HydraException, ValueError, TypeError):
        with pytest.raises(OasError):
            composer.job(overrides)
    else:
        assert OmegaConf.to_container(composer.job(overrides)) == OmegaConf.to_container(theirs)


def test_cases_can_be_overridden_or_dropped():
    def patience(*overrides):
        found = configurations("experiment=rivals", "n=64", *overrides)
        return {c.case: spelled(c.job.plan)[0].failures for c in found}

    assert patience("cases.hh=switch=hh switch.k=77")["hh"] == 77
    assert "hh" not in patience("~cases.hh")
    assert patience("cases=null") == {None: 17}


@pytest.mark.parametrize("formula", ["${n}*ln(n)/${runs}", "${oc.select:no,${n}}*ln(n)/100"])
def test_interpolations_mix_with_formulas(formula):
    assert spelled(configurations(f"switch.k={formula}")[0].job.plan)[0].failures == 71


def test_a_config_path_holds_the_root_config(tmp_path):
    root = "defaults: [algorithm: ea, lambdas: log, switch: kfail, problem: onemax, _self_]\n"
    root += "n: 77\nengine: auto\nruns: 3\nseed: 1\nbudget: null\n"
    (tmp_path / "config.yaml").write_text(root)
    assert configurations("-cp", str(tmp_path))[0].job.n == 77
    assert configurations("-cd", str(tmp_path))[0].job.n == 1024


@pytest.mark.slow
def test_hydras_folders_see_the_overrides(cli, output):
    folders = ["hydra.sweep.dir=sw_${n}", "hydra.run.dir=run_${n}_${hydra.job.override_dirname}"]
    cli("n=20", *folders, "-m")
    cli("n=30", *folders)
    assert sorted(path.name for path in output.parent.iterdir()) == [
        "outputs",
        "run_30_n=30",
        "sw_20",
    ]


@pytest.mark.parametrize("part", ["hydra", "all"])
def test_cfg_resolves_hydras_node(part, cli):
    shown = yaml.safe_load(cli("output=there", "--cfg", part, "--resolve"))
    assert shown["hydra"]["run"]["dir"].startswith("there/hydra/")
    assert cli("switch.k=${runs}", "--cfg", "job", "-p", "switch.k", "--resolve") == "100\n"


def test_a_line_keeps_the_backslashes_of_a_path():
    assert split_line(r"a=C:\my\ data\x.cnf 'b=\n' c=ln\(n\)") == [
        r"a=C:\my data\x.cnf",
        r"b=\n",
        "c=ln(n)",
    ]


@pytest.mark.posix
def test_an_experiment_keeps_the_backslashes_of_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / r"C:\data\x.cnf").write_text("p cnf 3 1\n1 0\n")
    (tmp_path / "experiment").mkdir()
    case = r"cases: {a: problem=maxsat problem.path=C:\data\x.cnf budget=9}"
    (tmp_path / "experiment" / "mine.yaml").write_text(case)
    assert configurations("-cd", ".", "experiment=mine")[0].job.n == 3
