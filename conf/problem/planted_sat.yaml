name: planted_sat
clauses: null # null is 4·n·ln n
instance: 1 # the seed of the clauses
