title: Selectors side by side
summary: >
  Regret is a selector's mean evaluations over those of best, which takes the best algorithm of the
  same portfolio on every level. All values are exact, but for the simulated bandit and schedule.

  On OneMax the portfolio is RLS with three flips, RLS, and the GA with λ = 2 ln n; the rules have
  their default settings. On LeadingOnes it is RLS with two flips, and with one. There a success
  takes about n iterations, so k is in units of n. With two algorithms, stagnation is hh.

experiments:
  onemax: experiment=selectors_onemax n=[2^8,2^10,2^12,2^14]
  leadingones: experiment=selectors_leadingones n=[2^6,2^8,2^10]
  large: experiment=selectors_leadingones n=[2^8,2^12,2^16,2^20] ~cases.bandit ~cases.schedule

claims:
  gradient:
    statement: With k = 0.4 n ln n, gradient is within 5% of best at n = 2^20.
    kind: at_most
    of: large/gradient, k = 0.4 n ln n
    where: n == 2^20
    value: regret
    bound: 1.05
    label: regret / 1.05

published:
  random: &limits
    statement: On LeadingOnes at n = 2^20, random takes (ln 3)/2 · n² evaluations
    source: the limit for large n, Lissovoi, Oliveto and Warwicker, 2020
    of: large/random
    where: n == 2^20
    value: evaluations_mean/n^2
    mean: 0.549
    rounding: 0.0005
  best:
    <<: *limits
    statement: There, best takes (1 + ln 2)/4 · n² evaluations
    of: large/best
    mean: 0.423

figures:
  regret_onemax: &regret
    caption: Regret on OneMax.
    of: onemax
    y: regret
    y_scale: log
  regret_leadingones:
    <<: *regret
    caption: Regret on LeadingOnes. hh and stagnation coincide.
    of: leadingones
  gradient:
    caption: Does gradient approach the 0.423n² of best, where random stays at 0.549n²?
    of: &limit_cases [large/random, large/gradient, large/best]
    y: evaluations_mean/n^2
    y_label: evaluations / n²
    y_scale: log
  shares_onemax:
    caption: Who spends the evaluations on OneMax. A run goes from left to right.
    kind: shares
    of: onemax
    where: n == 2^12
  shares_leadingones:
    caption: Who spends the evaluations on LeadingOnes.
    kind: shares
    of: [leadingones/kfail, leadingones/hh, leadingones/back, leadingones/random, leadingones/gradient,
      leadingones/best, leadingones/bandit]
    where: n == 2^10

tables:
  onemax: &sizes
    caption: Regret on OneMax.
    kind: sizes
    of: onemax
    value: regret
  leadingones:
    <<: *sizes
    caption: Regret on LeadingOnes.
    of: leadingones
  gradient:
    <<: *sizes
    caption: Evaluations on LeadingOnes, over n².
    of: *limit_cases
    value: evaluations_mean/n^2
