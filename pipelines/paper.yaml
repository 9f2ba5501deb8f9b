title: When switching algorithms helps, in numbers
summary: >
  Antipov and Doerr prove that starting with the (1+λ) EA and switching to the (1+(λ,λ)) GA solves
  OneMax in O(n log log n) evaluations, faster than either alone. This study simulates each of
  their results and computes it exactly up to n = 2^20, and carries it on to n = 2^256 by the limit
  approximation.

  The controls are claims that the theory does not make. They show what a failing verdict looks like.

style:
  width: 3.33

experiments:
  theorem_2_1:
    - experiment=theorem_2_1
    - experiment=theorem_2_1 engine=exact n=[2^12,2^16,2^20,2^24]
  theorem_3_1:
    - experiment=theorem_3_1
    - experiment=theorem_3_1 engine=exact
    - experiment=theorem_3_1 engine=limit n=[2^16,2^32,2^64,2^128,2^256]
  theorem_4_1:
    - experiment=theorem_4_1 engine=levels,exact
    - experiment=theorem_4_1 engine=limit n=[2^16,2^64,2^256]
  landscape: >-
    switch=distance engine=exact n=2^16 lambdas.ga=4,6,9,13,18,25,35,50,70
    switch.distance=128,256,512,1024,2048,4096,8192,16384,32768
  corollary_4_2:
    - experiment=corollary_4_2 engine=levels,exact
    - experiment=corollary_4_2 engine=limit grid=huge
  corollary_4_3:
    - experiment=corollary_4_3 engine=levels,exact
    - experiment=corollary_4_3 engine=limit grid=huge
  theorem_5_1:
    - experiment=theorem_5_1 engine=levels,exact
    - experiment=theorem_5_1 engine=limit grid=huge
  lemma_5_2:
    - experiment=lemma_5_2
    - experiment=lemma_5_2 engine=levels runs=1000 n=[2^12,2^16]
  lemma_5_3:
    - experiment=lemma_5_3 engine=levels,exact
    - experiment=lemma_5_3 engine=limit grid=huge
  theorem_6_1:
    - experiment=theorem_6_1 engine=levels,exact
    - experiment=theorem_6_1 engine=limit grid=huge
  baselines:
    - experiment=baselines engine=levels,exact
    - experiment=baselines engine=limit grid=huge
  ga: algorithm=ga engine=exact n=2^20

claims:
  theorem_2_1:
    statement: "Theorem 2.1: from distance D, the GA takes O(n/λ·log D + Dλ) evaluations."
    of: theorem_2_1
    engines: exact
    bound: n/lambda*logp(start) + start*lambda
    label: evaluations / bound, at the worst λ
  theorem_3_1:
    statement: "Theorem 3.1: the (1+λ) EA reaches distance D in O(nλ·log log λ/log λ + n·log(n/(λD))) evaluations."
    of: theorem_3_1
    engines: [exact, limit]
    where: target < n/2
    bound: n*lambda_ea*logp(logp(lambda_ea))/logp(lambda_ea) + n*logp(n/lambda_ea/(target+1))
    label: evaluations / bound, at the worst λ
  theorem_4_1:
    statement: "Theorem 4.1: switching at distance D takes at most the order of the sum of these two bounds."
    of: theorem_4_1
    engines: [exact, limit]
    where: D < n/2
    bound: >-
      n*lambda_ea*logp(logp(lambda_ea))/logp(lambda_ea) + n*logp(n/lambda_ea/(D+1))
      + n/lambda*logp(D) + D*lambda
    label: evaluations / bound, at the worst D and λ₂
  corollary_4_2: &loglog
    statement: "Corollary 4.2: inside the stated ranges of D and λ, switching takes O(n log log n) evaluations."
    of: corollary_4_2/distance
    bound: n*logp(logp(n))
    label: evaluations / (n ln ln n)
  corollary_4_3:
    <<: *loglog
    statement: "Corollary 4.3: so it does with a small λ₁ > 1."
    of: corollary_4_3/inside
  theorem_5_1:
    <<: *loglog
    statement: "Theorem 5.1: switching after k = λ·ln n failures takes O(n log log n) evaluations."
    of: theorem_5_1/kfail, k = λ
  lemma_5_2:
    statement: "Lemma 5.2: the probability of a switch above D = 2e·n·ln n/k is at most 1/n."
    kind: at_most
    of: lemma_5_2
    engines: exact
    where: 2*e*n*ln(n)/k < n/2
    value: switched_above(2*e*n*ln(n)/k)
    bound: 1/n
    label: n · probability of an early switch
  lemma_5_3:
    <<: *loglog
    statement: "Lemma 5.3: from that D, the switch comes within O(n log log n) evaluations."
    of: lemma_5_3
    engines: [exact, limit]
    where: start < n/2
    value: evaluations_ea
    label: evaluations to switch / (n ln ln n)
  theorem_6_1:
    <<: *loglog
    statement: "Theorem 6.1: the hyper-heuristic takes O(n log log n) evaluations."
    of: theorem_6_1
  ea_alone:
    statement: The EA alone takes O(n log n) evaluations.
    of: baselines/(1+1) EA
    bound: n*logp(n)
    label: evaluations / (n ln n)
  ga_alone:
    statement: The GA with its best static λ takes O(n·√(log n·log log log n/log log n)) evaluations.
    of: baselines/GA
    bound: n*sqrt(logp(n)*logp(logp(logp(n)))/logp(logp(n)))
    label: evaluations / bound
  switching_wins:
    statement: Each of the three rules beats both algorithms alone at every size here.
    kind: faster
    of: ["corollary_4_2/distance, D = n/ln n", "theorem_5_1/kfail, k = λ", theorem_6_1]
    against: baselines
    engines: [exact, limit]
    label: evaluations / those of the better algorithm alone
  engines_agree:
    statement: The simulations agree with the exact values.
    kind: agreement
    of: [theorem_2_1, theorem_3_1, theorem_4_1, corollary_4_2, corollary_4_3, theorem_5_1,
      lemma_5_2, lemma_5_3, theorem_6_1, baselines]
  control_ea:
    <<: *loglog
    statement: "Control: the EA alone takes O(n log log n) evaluations."
    of: baselines/(1+1) EA
  control_ga:
    <<: *loglog
    statement: "Control: the GA with its best static λ takes O(n log log n) evaluations."
    of: baselines/GA
  control_outside:
    <<: *loglog
    statement: "Control: below Corollary 4.2's range of D, at D = √n, switching takes O(n log log n) evaluations."
    of: "corollary_4_2/outside: D = √n"
  control_outside_early:
    <<: *loglog
    statement: "Control: above that range, at D = n/4, switching takes O(n log log n) evaluations."
    of: "corollary_4_2/outside: D = n/4"
  control_outside_lambda:
    <<: *loglog
    statement: "Control: below its range of λ, at λ = 3, switching takes O(n log log n) evaluations."
    of: "corollary_4_2/outside: D = n/ln n"
  control_outside_parallel:
    <<: *loglog
    statement: "Control: above Corollary 4.3's range, at λ₁ = ln n, switching takes O(n log log n) evaluations."
    of: corollary_4_3/outside
  control_impatient:
    <<: *loglog
    statement: "Control: switching after k = 2λ failures takes O(n log log n) evaluations."
    of: theorem_5_1/kfail, k = 2λ

figures:
  scaling:
    caption: Evaluations per bit on OneMax, for the algorithms alone and the three switching rules.
    of: &all [baselines, "corollary_4_2/distance, D = n/ln n", "theorem_5_1/kfail, k = λ", theorem_6_1]
    y_scale: log
  scaling_practical:
    caption: The same at the sizes that can be simulated.
    of: *all
    engines: [levels, exact]
  scaling_by_bound:
    caption: Divided by n ln ln n, the switching rules level off and the algorithms alone do not.
    of: *all
    y: evaluations_mean/(n*logp(logp(n)))
    y_label: evaluations / (n ln ln n)
    y_scale: log
  progress_cost:
    caption: >-
      Why switching helps. Far from the optimum the EA gains a bit for fewer evaluations than the
      GA, near it for many more. kfail follows the cheaper of the two, and hh stays near it.
    kind: progress_cost
    window: [n/2000, n/2]
    of: [baselines/(1+1) EA, ga, "theorem_5_1/kfail, k = λ", theorem_6_1]
    engines: exact
    where: n == 2^20
  fixed_target:
    caption: Mean evaluations until each distance; a run goes from right to left.
    kind: fixed_target
    of: *all
    engines: [levels, exact]
    where: n == 2^20
  heat_map:
    caption: The (1+1) EA to distance D, then the GA with λ.
    kind: heatmap
    of: landscape
    x: D
    y: lambda
  switch_distance:
    caption: Where the switch falls, against the window between the distances of Lemmas 5.2 and 5.3.
    kind: switch_distance
    of: lemma_5_2
    where: [n >= 2^12, n <= 2^16, n != 2^14]
    window: [n/ln(n)^2, 2*e*n*ln(n)/k]
    label: n/ln² n to 2e·n·ln n/k
  fixed_start:
    caption: "Theorem 2.1: the GA from distance D."
    of: theorem_2_1
    where: n == 2^16
    x: lambda
    y_scale: log
    mark: sqrt(n*logp(start)/start)
    label: λ = √(n ln D / D)
  ea_regimes:
    caption: "Theorem 3.1: the (1+λ) EA to distance D."
    of: theorem_3_1
    engines: [levels, exact]
    where: n == 2^16
    x: lambda_ea
    y_scale: log

tables:
  headline:
    caption: Evaluations / n.
    kind: sizes
    of: [baselines, corollary_4_2, corollary_4_3, theorem_5_1, theorem_6_1]
    where: [n != 2^12, n != 2^16, n != 2^18, n != 2^48, n != 2^96, n != 2^128, n != 2^192]
  simulations:
    of: *all
    engines: levels
