title: "Beyond the paper: switching back, and larger portfolios"
summary: >
  The paper closes with two questions. Does switching back allow a more careless switch? And what
  does each further algorithm in the portfolio gain? Here every rule has the best settings that the
  tuner finds, and is compared with the bound: the best algorithm at each distance.

  The portfolio holds the (1+1) EA and GAs with λ up to 1024. The bound is that portfolio's, so it
  grows slowly with n, where one with λ up to √n would stay linear.

tunings:
  best: n=[2^10,2^14,2^20,2^32,2^64] m=[1,2,3,4,5]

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
    statement: A ladder of five algorithms comes within 10% of the bound at every size here.
    kind: at_most
    of: best/ladder m=5
    value: gap
    bound: 0.1
    label: gap to the bound / 10%

figures:
  rules:
    caption: The rules over two algorithms, each with its best settings. distance, kfail and back coincide.
    of: [best/ga, best/distance, best/kfail, best/hh, best/back, best/bound]
  ladders:
    caption: The best ladders of m algorithms, with exits by distance.
    of: best/ladder
    y: 100*gap
    y_label: excess over the bound, in %
    y_scale: log
  careless:
    caption: After only 2λ failures, switching for good fails at large n, and switching back does not.
    of: careless
    y_scale: log

tables:
  best:
    caption: Evaluations / n with the best settings.
    kind: sizes
    of: best
  settings:
    kind: tuning
    of: best
