# The static λ with which the GA alone is fastest on OneMax, from the tuner.
ea: 1
ga: best
