title: "Beyond the paper: switching back, and larger portfolios"
summary: >
  The paper closes with two questions. Does switching back allow a more careless switch? And what
  does each further algorithm in the portfolio gain? Here every rule has the best settings that the
  tuner finds, and is compared with the bound: the best algorithm at each distance.

  There are two portfolios: the paper's (1+1) EA with GAs, and randomised local search (RLS) with
  GAs. Each has its own bound, which covers λ up to 1024 for n ≤ 2^20, and up to 4√n or 2^22 above.

tunings:
  best: n=[2^10,2^14,2^20,2^32,2^64] m=[1,2,3,4,5]
  with_rls:
    - algorithm=rls_ga n=2^10 rules=[rls,kfail] m=[1,2,3,4,5,6,7,8,9]
    - algorithm=rls_ga n=[2^14,2^20,2^32,2^64,2^256] engine=limit rules=[rls,kfail] m=[1,2,3,4,5,6,7,8,9]

experiments:
  careless:
    - switch=kfail,back switch.k=2*lambda engine=exact n=[2^10,2^14,2^20]
    - switch=kfail,back switch.k=2*lambda engine=limit grid=huge

claims:
  back_is_loglog:
    statement: With switching back after two successes, k = 2λ is enough for O(n log log n) evaluations.
    of: careless/back
    bound: n*logp(logp(n))
    label: evaluations / (n ln ln n)
  back_beats_kfail:
    statement: With the best settings, and up to 16 successes, switching back beats switching for good at every size here.
    kind: faster
    of: best/back
    against: best/kfail
  third_algorithm:
    statement: A ladder of three algorithms beats every rule over two.
    kind: faster
    of: best/ladder m=3
    against: [best/distance, best/kfail, best/hh, best/back, best/ladder m=2]
  five_suffice:
    statement: A ladder of the EA and four GAs comes within 10% of the bound over these algorithms at every size here.
    kind: at_most
    of: best/ladder m=5
    value: gap
    bound: 0.1
    label: gap to the bound / 10%
  rls_beats_the_bound:
    statement: RLS and then one GA, switched by kfail, beat the bound over the EA and all GAs up to n = 2^64.
    kind: faster
    of: with_rls/kfail
    against: best/bound
  nine_suffice:
    statement: A ladder of RLS and eight GAs comes within 1% of the bound over RLS and GAs at every size here.
    kind: at_most
    of: with_rls/ladder m=9
    value: gap
    bound: 0.01
    label: gap to the bound / 1%

figures:
  rules:
    caption: The rules over two algorithms, each with its best settings. distance, kfail and back coincide.
    of: [best/ga, best/distance, best/kfail, best/hh, best/back, best/bound]
  ladders:
    caption: The best ladders of m algorithms among the EA and GAs, with exits by distance.
    of: best/ladder
    y: 100*gap
    y_label: excess over the bound over ea and ga, in %
    y_scale: log
  with_rls:
    caption: With RLS in place of the EA, each rule with its best settings.
    of: [with_rls/rls, with_rls/kfail, with_rls/ladder m=3, with_rls/bound, best/bound]
    y_scale: log
  ladders_with_rls:
    caption: The best ladders of m algorithms among RLS and GAs.
    of: with_rls/ladder
    y: 100*gap
    y_label: excess over the bound over rls and ga, in %
    y_scale: log
  careless:
    caption: After only 2λ failures, switching for good fails at large n, and switching back does not.
    of: careless
    y_scale: log

tables:
  needed:
    caption: How many of RLS and the GAs does it take?
    kind: ladders
    of: with_rls
  with_rls:
    caption: Evaluations / n with the best settings, for RLS and GAs.
    kind: sizes
    of: with_rls
  best:
    caption: Evaluations / n with the best settings, for the EA and GAs.
    kind: sizes
    of: best
  settings:
    kind: tuning
    of: best
  settings_with_rls:
    kind: tuning
    of: with_rls
