# anytime was designed on these problems of rugged.py, as family n k:
# cut 100 6, cut 200 10, weighted_cut 100 20, spin_glass 144 2, ring 100 1, qubo 150 15, nk 100 2,
# nk 80 4, nk 60 6, sat 150 4, sat 100 8, weighted_sat 100 7, knapsack 100 1, knapsack 60 4,
# correlated_knapsack 80 10, independent_set 120 8, independent_set 100 20, vertex_cover 120 6,
# set_cover 100 6, royal_road 96 4, majorities 150 5, traps 60 3, bisection 80 5, queens 100 10.
title: Switching on rugged problems
summary: >
  anytime against eleven single searches and three other rules, with 40 runs of 50,000 evaluations.
  The 24 problems had no part in its design, and it was not changed after they were first run.
  Six of their families are new as well: two_sat, parities, quadratic_knapsack, dominating_set,
  coverage and hierarchy. The others have other sizes and instances than in the design.

experiments:
  held_out:
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:cut,k:3} n=150
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:weighted_cut,k:8} n=160
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:spin_glass,k:3} n=125
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:ring,k:2} n=120
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:qubo,k:50} n=100
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:nk,k:3} n=120
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:nk,k:8} n=64
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:sat,k:6} n=120
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:weighted_sat,k:5} n=150
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:two_sat,k:5} n=150
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:parities,k:2} n=80
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:knapsack,k:2} n=150
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:correlated_knapsack,k:5} n=100
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:quadratic_knapsack,k:20} n=80
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:independent_set,k:12} n=150
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:vertex_cover,k:10} n=150
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:set_cover,k:10} n=140
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:dominating_set,k:5} n=130
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:coverage,k:4} n=120
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:bisection,k:8} n=120
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:queens,k:12} n=144
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:royal_road,k:6} n=90
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:traps,k:4} n=80
    - experiment=rugged runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:hierarchy,k:16} n=64
  easy: algorithm=anytime,auto problem=onemax,linear engine=bits n=1000 budget=50000

claims:
  easy:
    statement: On OneMax and a linear function, anytime takes at most n + 1 evaluations, as auto does.
    kind: at_most
    of: easy
    bound: n+1

figures:
  overhead:
    caption: Every rule and single search on the problems that anytime was not designed on.
    kind: overhead
    of: held_out
    against: held_out/single
  progress:
    caption: Four of the searches on each problem.
    kind: progress
    of: ["held_out/rule: anytime", "held_out/single: anneal", "held_out/single: kick", "held_out/single: practical EA"]
  phases:
    caption: Which phase of anytime had the evaluations when.
    kind: phases
    of: "held_out/rule: anytime"

tables:
  overheads:
    kind: overhead
    of: held_out
    against: held_out/single
  easy:
    of: easy
