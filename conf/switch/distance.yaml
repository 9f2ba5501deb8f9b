# Section 4: switch for good within a distance of the optimum. logp(n) is ln n, but at least 1.
name: distance
distance: n/logp(n)
