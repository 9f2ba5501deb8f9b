# The parameter-less population pyramid: local optima, mixed along the clusters of bits that vary together.
name: mix
portfolio: [mix]
screen: null # true skips the flips that a model of the run is sure will be refused
