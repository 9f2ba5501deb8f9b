# Local search. At each local optimum, `strength` bits of the best string are drawn anew.
name: kick
portfolio: [kick]
strength: null # null is 12
screen: null # true skips the flips that a model of the run is sure will be refused
policy: null # a CSV file with settings by level
