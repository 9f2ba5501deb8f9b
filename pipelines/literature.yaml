title: Published runtimes beside ours
summary: >
  Mean evaluations from the literature, and what oas gives for the same algorithm and problem. The
  published exact values leave out the start point, so it is taken off ours too. An exact value
  must match to its last digit or to a relative 1e-9. A simulated one must lie within 3.29 standard
  errors, which chance exceeds once in 1,000.

  The planted formulas are not the authors' own: ours are 20 instances of the same distribution.

experiments:
  ea: algorithm=ea n=1000 engine=exact
  rls: algorithm=rls n=1000 engine=exact
  best_rate: algorithm=ea algorithm.strength=1.1106254326500608 n=1000 engine=exact
  practical_ea: algorithm=ea algorithm.practical=true n=1000 engine=exact
  root: >-
    algorithm=ga algorithm.practical=true n=1000 engine=exact
    algorithm.lambda=sqrt(n/d) algorithm.strength=sqrt(n/d) algorithm.bias=sqrt(d/n)
  bins: >-
    algorithm=ladder algorithm.practical=true n=1000 engine=exact
    'algorithm.stages=[{algorithm:ga,distance:62},
    {algorithm:ga,lambda:7,strength:6.5,bias:1/6.5,distance:31},
    {algorithm:ga,lambda:9,strength:8.5,bias:1/8.5,distance:15},
    {algorithm:ga,lambda:12,strength:11.5,bias:1/11.5,distance:7},
    {algorithm:ga,lambda:17,strength:16.5,bias:1/16.5,distance:3},
    {algorithm:ga,lambda:24,strength:23.5,bias:1/23.5,distance:1},
    {algorithm:ga,lambda:36,strength:35.5,bias:1/35.5}]'
  best: >-
    switch=best problem=leadingones n=100 engine=exact
    'algorithm.portfolio=[rls,{algorithm:rls,strength:2},{algorithm:rls,strength:6}]'
  large_ga: algorithm=ga lambdas.ga=8 n=2^20 engine=exact
  sat_ea: algorithm=ea problem=planted_sat problem.instance=range(1,21) n=1024 runs=20 budget=1e6
  sat_ga: algorithm=ga lambdas.ga=8 problem=planted_sat problem.instance=range(1,21) n=1024 runs=20 budget=1e6

published:
  ea: &buskulic
    statement: The (1+1) EA on OneMax, n = 1000
    source: Buskulic and Doerr, the data in NathanBuskulic/OneMaxOptimal
    of: ea
    mean: 16894.6892964
    rounding: 5e-8
    value: evaluations_mean - 1
  rls:
    <<: *buskulic
    statement: RLS on OneMax, n = 1000
    of: rls
    mean: 6792.3236800
  best_rate:
    <<: *buskulic
    statement: The (1+1) EA with strength 1.11063 on OneMax, n = 1000
    of: best_rate
    mean: 16806.0298618
  practical_ea:
    <<: *buskulic
    statement: The practical (1+1) EA on OneMax, n = 1000
    of: practical_ea
    mean: 10682.5893392
  root: &chen
    statement: The practical GA with λ = √(n/d) on OneMax, n = 1000
    source: Chen, Buzdalov, Doerr and Dang, FOGA 2023, Tables 1 and 2
    of: root
    mean: 6586.67
    rounding: 0.005
    value: evaluations_mean - 1
  bins:
    <<: *chen
    statement: The practical GA with λ in seven bins on OneMax, n = 1000
    of: bins
    mean: 5994.89
  best:
    <<: *chen
    statement: The best choice among RLS of strengths 1, 2 and 6 on LeadingOnes, n = 100
    source: Biedenkapp, Dang, Krejca, Hutter and Doerr, GECCO 2022, Table 1
    of: best
    mean: 3959.87
  large_ga: &buzdalov
    statement: The GA with λ = 8 on OneMax, n = 2^20
    source: Buzdalov and Doerr, 2017, 100 runs in mbuzdalov/papers at commit e659c19
    of: large_ga
    mean: 17961460
    error: 115147
  sat_ea:
    <<: *buzdalov
    statement: The (1+1) EA on planted 3-SAT, n = 1024
    of: sat_ea
    mean: 18727
    error: 339
  sat_ga:
    <<: *buzdalov
    statement: The GA with λ = 8 on planted 3-SAT, n = 1024
    of: sat_ga
    mean: 14669
    error: 151

tables:
  results:
    of: [ea, rls, best_rate, practical_ea, root, large_ga]
