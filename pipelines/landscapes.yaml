title: Switching on other landscapes
summary: >
  The paper's rules with their default settings (λ = ln n), against their two parts alone and
  against the field's usual baselines, on real bit strings. Nothing is tuned to a problem, and each
  problem has one size and one instance. A run has 100,000 evaluations. The ioh problems need
  the package's extra of that name.

experiments:
  all:
    - experiment=rivals runs=50 problem=onemax n=1000 engine=bits
    - experiment=rivals runs=50 problem=leadingones n=100
    - experiment=rivals runs=50 problem=linear n=500
    - experiment=rivals runs=50 problem=jump n=40
    - experiment=rivals runs=50 problem=planted_sat n=200
    - experiment=rivals runs=50 problem=maxsat problem.path={here}/random_3sat.cnf
    - experiment=rivals runs=30 problem=ioh problem.function=IsingRing,NQueens,LABS n=49

figures:
  ecdf:
    caption: >-
      The share of 25 fitness targets that a run has hit, evenly spaced from the median start to the
      best fitness that any run found. Bands are 95% confidence intervals over runs.
    kind: ecdf
    of: all

tables:
  ert:
    kind: ert
    of: all
  against_parts:
    caption: Each switching rule (A) against the better of its two parts alone (B).
    kind: comparison
    of: &rules [all/kfail, all/hh, all/back]
    against: [all/EA, all/GA]
  against_baselines:
    caption: Each switching rule (A) against the best of RLS and the two GAs that vary λ (B).
    kind: comparison
    of: *rules
    against: [all/RLS, all/one-fifth, all/heavy-tailed]
  results:
    of: all
