# frugal was designed on the 24 problems of rugged.yaml, and on these of applications.py, as name n k:
# regression_features 65 0, classifier_features 30 0, facility_location 100 60 and 400 100,
# sensor_placement 120 6, portfolio 80 5, thinned_antenna 50 64, radar_code 40 0, vaccination 100 4,
# pump_schedule 96 24, load_balancing 50 4, ambulance_stations 60 50.
title: Switching that shares what it has learned
summary: >
  frugal against twelve single searches without a screen, with 40 runs of 50,000 evaluations. The
  smaller budgets are the beginnings of these runs. The 24 problems had no part in its design, and
  it was not changed after they were first run. Fourteen are sums of terms, from known families at
  new sizes. Ten are applications, and five of those are from new families: prototypes, lot_sizing,
  automaton, wind_farm and network_design.

experiments:
  sums:
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:cut,k:4} n=500
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:weighted_cut,k:12} n=60
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:spin_glass,k:2} n=256
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:qubo,k:10} n=200
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:nk,k:2} n=200
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:nk,k:5} n=40
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:sat,k:4} n=300
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:weighted_sat,k:8} n=80
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:knapsack,k:3} n=120
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:independent_set,k:6} n=250
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:set_cover,k:8} n=200
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:traps,k:5} n=100
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:majorities,k:7} n=105
    - experiment=frugal runs=40 problem=python problem.function={here}/rugged.py:problem problem.version=1 problem.args={family:hierarchy,k:32} n=128
  applications:
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:regression_features problem.version=1 problem.args={k:1} n=30
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:classifier_features problem.version=1 problem.args={k:1} n=64
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:prototypes problem.version=1 problem.args={k:13} n=100
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:facility_location problem.version=1 problem.args={k:80} n=200
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:sensor_placement problem.version=1 problem.args={k:8} n=300
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:lot_sizing problem.version=1 problem.args={k:12} n=120
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:automaton problem.version=1 problem.args={k:3} n=100
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:wind_farm problem.version=1 problem.args={k:10} n=100
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:network_design problem.version=1 problem.args={k:50} n=150
    - experiment=frugal runs=40 problem=python problem.function={here}/applications.py:vaccination problem.version=1 problem.args={k:5} n=150
  easy: algorithm=frugal problem=onemax,linear engine=bits n=1000 budget=50000

claims:
  easy:
    statement: On OneMax and a linear function, frugal takes at most n + 1 evaluations.
    kind: at_most
    of: easy
    bound: n+1

figures:
  overhead: &all
    caption: At 50,000 evaluations.
    kind: overhead
    of: [sums, applications]
    against: [sums/single, applications/single]
  overhead_5000: &at_5000
    <<: *all
    caption: At 5,000 evaluations.
    budget: 5000
  overhead_500: &at_500
    <<: *all
    caption: At 500 evaluations.
    budget: 500

tables:
  overheads: *all
  overheads_5000: *at_5000
  overheads_500: *at_500
  applications:
    caption: The applications alone, at 50,000 evaluations.
    kind: overhead
    of: applications
    against: applications/single
