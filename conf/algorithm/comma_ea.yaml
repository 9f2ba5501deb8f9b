# The (1,λ) EA: the best offspring replaces the parent, even if it is worse.
name: comma_ea
portfolio: [ea]
lambda: 3*logp(n) # below 2.2·ln n, OneMax takes exponential time
strength: null
practical: null
accept: always
temperature: null
policy: null # a CSV file with settings by level
