# Local search. At each local optimum, it starts again from a random string.
name: restart
portfolio: [restart]
screen: null # true skips the flips that a model of the run is sure will be refused
