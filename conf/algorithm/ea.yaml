# The (1+λ) EA alone. Its λ is lambdas.ea.
name: ea
portfolio: [ea]
lambda: null # it wins over lambdas.ea
strength: 1 # each bit flips with chance strength/n
practical: false # true never leaves a mutant equal to its parent
