title: Across valleys
summary: >
  All values are exact means, but for those with the (20+1) GA. On Jump, the last gap bits must flip at once, or the run must walk
  down a slope. On Cliff, one step down leads to a slope that rises to the optimum.

  The GA has the high rate p = c = √(gap/n), and stagnation runs the (1+1) EA until n failures, then
  that GA with λ = n until its next success. Both know the gap, as does the EA with the rate gap/n.
  mahh flips one bit, and takes any result with probability 1/n and else only a better one.

experiments:
  by_n: experiment=valley_jump problem.gap=2,4 n=[16,32,64,128]
  by_gap: experiment=valley_jump problem.gap=range(2,9) n=64
  population: # A budget far beyond the longest run would widen the intervals.
    - experiment=valley_population problem.gap=2 runs=5000 budget=2e4 ~cases.EA
    - experiment=valley_population problem.gap=3 runs=5000 budget=6e4 ~cases.EA
    - experiment=valley_population problem.gap=4 runs=5000 budget=3e5 ~cases.EA
    - problem=jump problem.gap=2,3,4 n=64 +cases.EA='algorithm=ea engine=exact'
  cliff_by_n:
    - problem=cliff problem.gap=n/4 engine=exact algorithm=ea,fast_ea n=[16,32,64]
    - problem=cliff problem.gap=n/4 engine=exact algorithm=mahh n=2^4..2^10
  cliff_by_gap: problem=cliff problem.gap=2,3,4,6,8,12 engine=exact algorithm=ea,fast_ea,mahh n=64

claims:
  fast:
    statement: On Jump with a gap of 3 or more, the fast EA is ahead of the EA.
    kind: faster
    of: by_gap/fast EA
    against: by_gap/EA
    where: problem_gap >= 3
  fast_control:
    statement: "Control, which should fail: the fast EA is ahead with a gap of 2 as well."
    kind: faster
    of: by_n/fast EA
    against: by_n/EA
    where: problem_gap == 2
  polynomial:
    statement: On Cliff with the gap n/4, move acceptance takes O(n log n + n³/gap²) evaluations.
    of: cliff_by_n/mahh
    bound: n*ln(n)+n^3/problem_gap^2
    label: evaluations / (n ln n + n³/gap²)
  elitist:
    statement: There, the elitist EA takes at least n^gap/2 evaluations.
    kind: at_most
    of: cliff_by_n/ea
    value: n^problem_gap/2
    bound: evaluations_mean
    label: n^gap / (2 · evaluations)
  switch:
    statement: On Jump, stagnation beats the EA alone, and the GA alone with any of the three λ, however narrowly.
    kind: faster
    of: [by_n/stagnation, by_gap/stagnation]
    against: [by_n/EA, by_n/GA, by_gap/EA, by_gap/GA]
  population:
    statement: On Jump, the EA and then the (20+1) GA beats that GA alone.
    kind: faster
    of: "population/switch: EA"
    against: "population/(20+1) GA"

figures:
  jump_2: &jump
    of: by_n
    where: problem_gap == 2
    y: evaluations_mean
    y_scale: log
  jump_4:
    <<: *jump
    caption: stagnation hides the GA with λ = n.
    where: problem_gap == 4
  jump_by_gap: &by_gap
    caption: From a gap of 3 on, stagnation hides the GA with λ = n.
    of: by_gap
    x: problem_gap
    x_scale: linear
    y: evaluations_mean
    y_scale: log
  cliff_by_n:
    of: cliff_by_n
    y: evaluations_mean
    y_scale: log
  cliff_by_gap:
    <<: *by_gap
    caption: The same against the gap.
    of: cliff_by_gap
  population:
    <<: *by_gap
    caption: With a population.
    of: population

tables:
  population:
    of: population
  jump:
    of: [by_n, by_gap]
  cliff:
    of: [cliff_by_n, cliff_by_gap]
