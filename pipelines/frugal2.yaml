# frugal2 was designed on other sizes of the families in rugged.py, on applications.py, and on
# benchmarks/spaces/design.py.
title: A model to begin, and local search to go on
summary: >
  frugal2 against twelve single searches, the model among them, with 30 runs of 500 evaluations. The
  long runs are 8 of 50,000, against four singles. Smaller budgets are the beginnings of these runs,
  and no search pays for a repeat. The 16 problems had no part in the design. Eight are sums of
  terms from known families, and eight are applications of new kinds.

experiments:
  sums:
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:weighted_cut,k:8} n=70
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:sat,k:4} n=90
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:nk,k:3} n=48
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:quadratic_knapsack,k:6} n=55
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:vertex_cover,k:4} n=110
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:dominating_set,k:5} n=75
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:knapsack,k:2} n=70
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:masked_hierarchy,k:16} n=96
  applications:
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:regression_tests n=80
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:ensemble n=50
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:database_indexes n=64
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:compiler_flags n=120
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:contamination n=45
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:heat_sink n=64
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:mirror n=40
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:halftone n=100
  long:
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:weighted_cut,k:8} n=70
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:sat,k:4} n=90
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:nk,k:3} n=48
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:quadratic_knapsack,k:6} n=55
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:vertex_cover,k:4} n=110
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:dominating_set,k:5} n=75
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:knapsack,k:2} n=70
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:masked_hierarchy,k:16} n=96
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:regression_tests n=80
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:ensemble n=50
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:database_indexes n=64
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:compiler_flags n=120
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:contamination n=45
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:heat_sink n=64
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:mirror n=40
    - experiment=frugal2_long runs=8 problem=python problem.remember=true problem.version=1 problem.function={here}/costly.py:halftone n=100

figures:
  overhead_500: &at_500
    caption: At 500 evaluations.
    kind: overhead
    of: [sums, applications]
    against: [sums/single, applications/single]
  overhead_100: &at_100
    <<: *at_500
    caption: At 100 evaluations.
    budget: 100
  overhead_50000: &at_50000
    caption: At 50,000 evaluations.
    kind: overhead
    of: long
    against: long/single

tables:
  overheads_100: *at_100
  overheads_200:
    <<: *at_500
    caption: At 200 evaluations.
    budget: 200
  overheads_500: *at_500
  overheads_5000:
    <<: *at_50000
    caption: At 5,000 evaluations.
    budget: 5000
  overheads_50000: *at_50000
