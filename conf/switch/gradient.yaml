# A draw at the start, and after k failures in a row (Lissovoi, Oliveto and Warwicker, 2020).
name: gradient
k: lambda*ln(n)
on_failures: any
weights: null # the relative probability of each algorithm, as a list; null is uniform
