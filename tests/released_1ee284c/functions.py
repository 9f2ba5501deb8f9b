"""A user's functions and spaces, as the release 1ee284c has run them. They never change."""

import numpy as np

import oas

N = 24
PAIRS = np.random.default_rng(4).integers(-9, 10, (N, N))
SPACE = {
    "solver": oas.Choice(["cg", "gmres", None]),
    "k": oas.Integer(1, 200),
    "rate": oas.Choice([0.001, 0.01, 0.1, 1.0], ordered=True),
    "inner": {"some": oas.Subset(8, (1, 3)), "order": oas.Permutation("abcde"), "flags": 4},
}
UNNAMED = {"step": oas.Choice([lambda k: k, lambda k: -k / 2]), "k": oas.Integer(0, 6)}


def pairs(x):
    return int(x @ PAIRS @ x)


def fragile(x):
    if x[:3].sum() < 2:
        raise ValueError("no convergence")
    return pairs(x)


def noisy_pairs(x, rng):
    return pairs(x) + int(rng.integers(-2000, 2001)) / 128


def is_light(x):
    return x.sum() <= 7


def mixed(point):
    inner = point["inner"]
    late = "".join(inner["order"]).index("c")
    total = inner["some"].sum() + inner["flags"] @ [3, -1, 2, -5]
    return total + late - abs(point["k"] - 70) / 8 + (point["solver"] is None) + point["rate"]


def noisy_mixed(point, rng):
    return mixed(point) + int(rng.integers(-2000, 2001)) / 1024


def is_cheap(point):
    return point["k"] * len(point["inner"]["some"]) <= 180


def stepped(point):
    return point["step"](point["k"])
