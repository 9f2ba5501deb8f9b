name: ioh
function: 1 # a PBO problem's number or name
instance: 1
optimum: null # the fitness at which a run has finished; null is ioh's, where that is known
noise: 0 # the σ of Gaussian noise on each evaluation
noisy: false # true measures the best points again
