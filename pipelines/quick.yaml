title: A quick look at switching
summary: A small version of the study `paper`, with sizes up to 2^12 and a few by the limit approximation.

experiments:
  kfail:
    - experiment=theorem_5_1 engine=levels,exact n=[2^8,2^10,2^12]
    - experiment=theorem_5_1 engine=limit n=[2^12,2^32,2^64]
  baselines:
    - experiment=baselines engine=levels,exact n=[2^8,2^10,2^12]
    - experiment=baselines engine=limit n=[2^12,2^32,2^64]
  window: experiment=lemma_5_2 n=[2^10,2^12]
  landscape: switch=distance engine=exact n=2^10 lambdas.ga=5,10,20 switch.distance=32,64,128

claims:
  theorem_5_1:
    statement: "Theorem 5.1: switching after k = λ·ln n failures takes O(n log log n) evaluations."
    of: kfail/kfail, k = λ
    bound: n*logp(logp(n))
    label: evaluations / (n ln ln n)
  lemma_5_2:
    statement: "Lemma 5.2: the probability of a switch above D = 2e·n·ln n/k is at most 1/n."
    kind: at_most
    of: window
    where: 2*e*n*ln(n)/k < n/2
    value: switched_above(2*e*n*ln(n)/k)
    bound: 1/n
    label: n · probability of an early switch
  switching_wins:
    statement: That rule beats both algorithms alone at every size here.
    kind: faster
    of: kfail/kfail, k = λ
    against: baselines
    engines: [exact, limit]
  engines_agree:
    statement: The simulations agree with the exact values.
    kind: agreement
    of: [kfail, baselines]
  control_ea:
    statement: "Control: the EA alone takes O(n log log n) evaluations."
    of: baselines/(1+1) EA
    bound: n*logp(logp(n))
    label: evaluations / (n ln ln n)

figures:
  scaling:
    caption: Evaluations per bit on OneMax.
    of: [baselines, kfail]
    y_scale: log
  progress_cost: &at_one_size
    caption: Evaluations per unit of progress.
    kind: progress_cost
    of: [baselines, "kfail/kfail, k = λ"]
    engines: exact
    where: n == 2^12
  fixed_target:
    <<: *at_one_size
    caption: Mean evaluations until each distance.
    kind: fixed_target
    engines: [levels, exact]
  heat_map:
    caption: The (1+1) EA to distance D, then the GA with λ.
    kind: heatmap
    of: landscape
    x: D
    y: lambda
  switch_distance:
    caption: Where the switch falls, against the window of Lemmas 5.2 and 5.3.
    kind: switch_distance
    of: window
    window: [n/ln(n)^2, 2*e*n*ln(n)/k]
    label: n/ln² n to 2e·n·ln n/k

tables:
  headline:
    caption: Evaluations / n.
    kind: sizes
    of: [baselines, kfail]
