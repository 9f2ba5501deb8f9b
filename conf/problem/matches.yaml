name: matches
choices: 4 # the values of each variable
noise: 0 # the σ of Gaussian noise on each evaluation
noisy: false # true measures the best points again
