name: linear
max_weight: 100 # weights are uniform on 1 to this
instance: 1 # the seed of the weights
