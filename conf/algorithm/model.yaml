# Bayesian optimisation alone: a Gaussian process of all that is known proposes each point.
name: model
portfolio: [model]
