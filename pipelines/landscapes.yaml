title: Switching on other landscapes
summary: >
  The paper's rules with their default settings (λ = ln n), against their two parts alone and
  against the field's usual baselines, on real bit strings. Nothing is tuned to a problem, and each
  problem has one size and one instance. A run has 100,000 evaluations. The ioh problems need
  the package's extra of that name.

  The overhead of every rule is measured on 15 problems that had no part in the design of auto,
  with 40 runs of 30,000 evaluations. auto was designed on ioh's odd-numbered problems, Jump, the
  MaxSAT formula and LeadingOnes, with other sizes and seeds. The two halves share families: ioh's
  even problems 2 to 16 are variants of OneMax and LeadingOnes, like its odd ones.

experiments:
  all:
    - experiment=rivals runs=50 problem=onemax n=1000 engine=bits
    - experiment=rivals runs=50 problem=leadingones n=100
    - experiment=rivals runs=50 problem=linear n=500
    - experiment=rivals runs=50 problem=jump n=40
    - experiment=rivals runs=50 problem=planted_sat n=200
    - experiment=rivals runs=50 problem=maxsat problem.path={here}/random_3sat.cnf
    - experiment=rivals runs=30 problem=ioh problem.function=IsingRing,NQueens,LABS n=49
  held_out:
    - experiment=contest runs=40 seed=7 problem=onemax n=1500 engine=bits
    - experiment=contest runs=40 seed=7 problem=linear n=300
    - experiment=contest runs=40 seed=7 problem=planted_sat n=200
    - experiment=contest runs=40 seed=7 problem=ioh problem.function=range(2,25,2) n=100

figures:
  overhead:
    caption: Every rule and single algorithm on the problems that auto was not designed on.
    kind: overhead
    of: held_out
    against: held_out/single
  ecdf:
    caption: >-
      The share of 25 fitness targets that a run has hit, evenly spaced from the median start to the
      best fitness that any run found. Bands are 95% confidence intervals over runs.
    kind: ecdf
    of: all

tables:
  overheads:
    kind: overhead
    of: held_out
    against: held_out/single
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
