"""The paper's pseudocode, literally and slowly. It shares nothing with the package."""


def best(offspring, f, rng):
    values = [f(y) for y in offspring]
    return rng.choice(
        [y for y, value in zip(offspring, values, strict=True) if value == max(values)]
    )


def ea_iteration(x, lam, f, rng):
    """Algorithm 2."""
    return best([[bit ^ (rng.random() < 1 / len(x)) for bit in x] for _ in range(lam)], f, rng), lam


def ga_iteration(x, lam, f, rng):
    """Algorithm 3. A fractional λ is rounded for the population alone."""
    n, size = len(x), int(lam + 0.5)
    ell = sum(rng.random() < lam / n for _ in range(n))
    mutants = []
    for _ in range(size):
        positions = rng.sample(range(n), ell)
        mutants.append([bit ^ (i in positions) for i, bit in enumerate(x)])
    winner = best(mutants, f, rng)
    offspring = [
        [theirs if rng.random() < 1 / lam else ours for ours, theirs in zip(x, winner, strict=True)]
        for _ in range(size)
    ]
    return best(offspring, f, rng), 2 * size


def iteration(stage, x, adapted, f, rng):
    if stage.algorithm == "ea":
        return ea_iteration(x, stage.lam, f, rng)
    if stage.algorithm == "rls":
        position = rng.randrange(len(x))
        return [bit ^ (i == position) for i, bit in enumerate(x)], 1
    lam = adapted if stage.algorithm == "ga_one_fifth" else stage.lam
    if stage.algorithm == "ga_heavy_tailed":
        choices = range(1, stage.lam + 1)
        lam = rng.choices(choices, [value**-stage.beta for value in choices])[0]
    return ga_iteration(x, lam, f, rng)


def run(plan, n, rng, f=sum, start=None, target=0, budget=float("inf")):
    """Evaluations, the distance n - f at the first switch or -1, switches, the final distance."""
    x = [rng.randrange(2) for _ in range(n)] if start is None else [0] * start + [1] * (n - start)
    evaluations, switch_distances = 1, []
    index, failures, successes, adapted = 0, 0, 0, 1.0
    while n - f(x) > target:
        stage, step = plan[index], 0
        if successes == stage.successes:
            step = -1
        elif failures == stage.failures or (
            stage.distance is not None and n - f(x) <= stage.distance
        ):
            step = 1
        if step:
            switch_distances.append(n - f(x))
            index, failures, successes, adapted = index + step, 0, 0, 1.0
            continue

        y, cost = iteration(stage, x, adapted, f, rng)
        if evaluations + cost > budget:
            break
        evaluations += cost
        if f(y) > f(x):
            failures, successes, adapted = 0, successes + 1, max(1, adapted / stage.factor)
        else:
            failures, successes = failures + 1, 0
            adapted = min(stage.lam, adapted * stage.factor**0.25)
        if f(y) >= f(x):
            x = y
    return evaluations, (switch_distances or [-1])[0], len(switch_distances), n - f(x)
