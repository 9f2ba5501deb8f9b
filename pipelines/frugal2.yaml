# frugal2 was designed on other sizes of the families in rugged.py, on applications.py and
# eight more applications, and on benchmarks/spaces/design.py.
title: A model to begin, and local search to go on
summary: >
  frugal2 against twelve single searches, the model among them, with 30 runs of 500 evaluations. The
  long runs are 12 of 50,000, against four singles. Smaller budgets are the beginnings of these runs,
  and no search pays for a repeat. The 16 problems had no part in the design. Eight are sums of
  terms from known families, and eight are applications of new kinds.

experiments:
  sums:
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:cut,k:5} n=56
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:qubo,k:8} n=84
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:nk,k:4} n=66
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:weighted_sat,k:6} n=40
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:knapsack,k:4} n=50
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:set_cover,k:7} n=105
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:independent_set,k:5} n=88
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:masked_hierarchy,k:32} n=64
  applications:
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:capacitors n=32
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:truss n=36
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:express_stops n=44
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:sparse_network n=52
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:assortment n=60
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:stimuli n=72
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:build_cache n=90
    - experiment=frugal2 runs=30 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:reserve n=100
  long:
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:cut,k:5} n=56
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:qubo,k:8} n=84
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:nk,k:4} n=66
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:weighted_sat,k:6} n=40
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:knapsack,k:4} n=50
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:set_cover,k:7} n=105
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:independent_set,k:5} n=88
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/rugged.py:problem problem.args={family:masked_hierarchy,k:32} n=64
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:capacitors n=32
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:truss n=36
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:express_stops n=44
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:sparse_network n=52
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:assortment n=60
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:stimuli n=72
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:build_cache n=90
    - experiment=frugal2_long runs=12 problem=python problem.remember=true problem.version=1 problem.function={here}/decisions.py:reserve n=100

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
