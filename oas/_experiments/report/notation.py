"""Facts and formulas in the paper's notation, for legends, titles and axes."""

import re
from collections.abc import Collection, Mapping

Facts = Mapping[str, str]

_ALGORITHMS = {
    "ea": "(1+λ) EA",
    "ga": "(1+(λ,λ)) GA",
    "rls": "RLS",
    "fast_ea": "fast EA",
    "ga_one_fifth": "one-fifth GA",
    "ga_heavy_tailed": "heavy-tailed GA",
    "mu_ga": "(μ+1) GA",
    "mahh": "MAHH",
    "self_adjusting_comma": "self-adjusting (1,λ) EA",
    "counting_ladder": "counting ladder",
    "markov_acceptance": "Markov acceptance",
    "stagnation_detection": "stagnation detection",
    "success_based_rate": "success-based rate",
}
_IN_A_PORTFOLIO = _ALGORITHMS | {"ea": "EA", "ga": "GA"}
_PROBLEMS = {
    "onemax": "OneMax",
    "leadingones": "LeadingOnes",
    "jump": "Jump",
    "cliff": "Cliff",
    "plateau": "Plateau",
    "linear": "linear function",
    "planted_sat": "planted 3-SAT",
}
_SYMBOLS = {
    "lambda": "λ",
    "lambda_ga": "λ",
    "lambda_ea": "λ₁",
    "lambda_fast_ea": "λ",
    "lambda_max": "largest λ",
    "lambda_crossover": "λ of the crossover",
    "distance": "D",
    "mu": "μ",
    "beta": "β",
    "evaluations_mean": "evaluations",
    "evaluations_per_n": "(evaluations / n)",
    "evaluations_std": "standard deviation",
    "evaluations_median": "median evaluations",
    "evaluations_ea": "evaluations in the EA",
    "evaluations_ga": "evaluations in the GA",
    "evaluations_rls": "evaluations in RLS",
    "share_ea": "share of the EA",
    "share_ga": "share of the GA",
    "share_rls": "share of RLS",
    "ert": "ERT",
    "log2_n": "log₂ n",
    "logp": "ln⁺",
    "log2": "log₂",
    "sqrt": "√",
}
_ALONE_ON_AN_AXIS = {
    "n": "problem size n",
    "k": "patience k",
    "D": "switch distance D",
    "distance": "switch distance D",
    "lambda": "the GA's λ",
    "lambda_ga": "the GA's λ",
    "lambda_ea": "the EA's λ",
    "start": "start distance",
    "target": "target distance",
    "evaluations_per_n": "evaluations / n",
}
_PREFIX = re.compile(r"^(algorithm_args|switch_args|problem_args|problem)_")
_OF_A_STAGE = re.compile(r"(.+)_(\d+)")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_ARITHMETIC = re.compile(r"[\w\s.,()*/^+-]*[(*/^][\w\s.,()*/^+-]*")
_BARE = ("case", "switch", "problem_file", "content", "problem_content", "engine")
"""Facts whose value speaks for itself."""


def short_key(key: str) -> str:
    """`K`, of `algorithm_args_K`."""
    return _PREFIX.sub("", key)


def _symbol(name: str) -> str:
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    if "_args_" in name:
        return short_key(name)
    quantile = re.fullmatch(r"evaluations_q0?(\d+)", name)
    if quantile:
        return f"{quantile[1]}% quantile"
    return short_key(name).removesuffix("_mean").replace("_", " ")


def formula_text(formula: object) -> str:
    """`λ ln n`, of `lambda*ln(n)`."""
    text = _NAME.sub(lambda name: _symbol(name[0]), str(formula))
    text = re.sub(r"\s*\*\s*", "·", text.replace("**", "^"))
    at_the_end_of_a_term = r"(?=$|[),]|\s*[-+])"
    text = re.sub(rf"(ln⁺?)\(n\)\^2{at_the_end_of_a_term}", r"\1² n", text)
    text = re.sub(rf"(ln⁺?)\(n\){at_the_end_of_a_term}", r"\1 n", text)
    text = re.sub(rf"(ln⁺?)\((ln⁺? n)\){at_the_end_of_a_term}", r"\1 \2", text)
    return text.replace("√(n)", "√n").replace("·ln", " ln")


def axis_label(formula: object) -> str:
    if formula in _ALONE_ON_AN_AXIS:
        return _ALONE_ON_AN_AXIS[str(formula)]
    return re.sub(r"\s*/\s*", " / ", formula_text(formula))


def problem_title(name: str) -> str:
    return _PROBLEMS.get(name, name)


def stage_title(text: str) -> str:
    """`RLS, strength = 3`, of `rls(1) strength=3`, which is how stored tables name a stage."""
    stage = re.fullmatch(r"(\w+)\(([^()]+)\)((?: \w+(?:=\S+)?)*)", text)
    if not stage:
        return text
    algorithm, offspring, settings = stage.groups()
    facts = {"algorithm": algorithm}
    if algorithm == "ea" or offspring != "1":
        facts["lambda_ea" if algorithm == "ea" else "lambda"] = offspring
    for setting in settings.split():
        key, _, value = setting.partition("=")
        facts[key] = value or "True"
    return described(facts, facts)


def described(keys: Collection[str], facts: Facts) -> str:
    """These of a result's facts, such as `(1+λ) EA, λ = 4`."""
    shown = {key: value for key, value in facts.items() if key in keys}
    if shown.get("algorithm") == "ea":
        return _of_the_ea(shown, facts)
    return ", ".join(_fact_text(key, value, facts) for key, value in shown.items())


def _of_the_ea(shown: dict[str, str], facts: Facts) -> str:
    """Its name can hold two of its settings."""
    selection = "+"
    if facts.get("accept") == "always":
        selection = ","
        shown.pop("accept", None)
    offspring = "λ"
    if shown.get("lambda_ea") == "1":
        offspring = shown.pop("lambda_ea")
    return described(shown, {**facts, "algorithm": f"(1{selection}{offspring}) EA"})


def _fact_text(key: str, value: str, facts: Facts) -> str:
    if (key, value) == ("switch", "distance"):
        return "switch by distance"
    if key in _BARE:
        return value
    if key == "problem":
        return problem_title(value)
    if key == "algorithm":
        members = value.split(" + ")
        titles = _IN_A_PORTFOLIO if len(members) > 1 else _ALGORITHMS
        return " + ".join(titles.get(member, member) for member in members)
    if (key, value) == ("maximize", "False"):
        return "minimised"
    is_a_users = "_args_" in key
    of_a_stage = _OF_A_STAGE.fullmatch(key)
    if of_a_stage and not is_a_users:
        return f"{_fact_text(of_a_stage[1], value, {})} in stage {int(of_a_stage[2]) + 1}"
    symbol = "λ" if key == "lambda_ea" and "switch" not in facts else _symbol(key)
    if value == "True":
        return symbol
    if (_ARITHMETIC.fullmatch(value) or value in _SYMBOLS) and not is_a_users:
        value = formula_text(value)
    return f"{symbol} = {value}"
