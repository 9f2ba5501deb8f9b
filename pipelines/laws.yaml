title: Whole distributions of the runtime
summary: >
  A mean hides how runs spread. These are exact distributions on OneMax: whether switching is ahead at every
  time, which rule is best for a fixed budget or in iterations, and what shape they have at large n.

experiments:
  kfail: switch=kfail engine=law n=2^6..2^13
  ga: algorithm=ga lambdas=best engine=law n=2^6..2^13
  ea: algorithm=ea engine=law n=2^6..2^13
  sampled: switch=kfail engine=levels runs=10000 n=2^10
  rules: switch=distance,hh engine=law n=2^10
  large: switch=kfail,distance engine=law n=[2^17,2^20]
  budgets:
    - switch=kfail,distance,hh engine=law n=2^10 budget=2048,8192,12288
    - algorithm=ea engine=law n=2^10 budget=2048,8192,12288
    - algorithm=ga lambdas=best engine=law n=2^10 budget=2048,8192,12288

claims:
  dominates_ga:
    statement: From n = 2^10 on, kfail has at every time finished at least as often as the GA with its best static λ.
    kind: dominates
    of: kfail
    against: ga
    where: n >= 2^10
  control_small:
    statement: "Control: the same holds at smaller sizes."
    kind: dominates
    of: kfail
    against: ga
    where: n < 2^10
  control_ea:
    statement: "Control: the same holds against the (1+1) EA at n = 2^10."
    kind: dominates
    of: kfail
    against: ea
    where: n == 2^10
  tail:
    statement: From n = 2^9 on, kfail takes more than five times its mean with a probability below 10^-15.
    kind: at_most
    of: kfail
    where: n >= 2^9
    value: tail(5*evaluations_mean)
    bound: 10^-15
    label: P(T > 5·mean) over the bound

figures:
  tails:
    kind: tail
    of: [kfail, ga, ea, sampled]
    where: n == 2^10
  progress:
    kind: progress
    of: budgets
    where: budget == 12288
  skew:
    caption: How far the 95% quantile is above the median, over how far the 5% quantile is below it. A Gumbel distribution has 1.779.
    of: [kfail, large, ga, ea]
    y: (evaluations_q95 - evaluations_median)/(evaluations_median - evaluations_q05)
    y_label: upper reach / lower reach
    y_scale: log

tables:
  quantiles:
    caption: The 95% quantile of the evaluations.
    kind: sizes
    of: [kfail, ga, ea]
    value: evaluations_q95
  budgets: {of: budgets}
  iterations:
    caption: The mean iterations.
    kind: sizes
    of: [kfail, rules, ga, ea]
    where: n == 2^10
    value: iterations_mean
  skew:
    caption: The ratio of the figure skew.
    kind: sizes
    of: [kfail, large, ga, ea]
    value: (evaluations_q95 - evaluations_median)/(evaluations_median - evaluations_q05)
