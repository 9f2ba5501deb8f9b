# @package _global_
# Corollary 4.2: the (1+1) EA to distance D, then the GA, takes O(n log log n) evaluations if
# n/poly(log n) ≤ D = O(n (log log n)²/log n) and Ω(log n/log log n) = λ = O(n/D·log log n).
# Constants: the largest D has the factor 1/8, as with 1 it lies above n/2 until n ≈ 2^20 and the
# run is a plain GA; its λ has the factor 4. The others are 1.
# The first three cases lie inside the ranges, and the others break one each.
defaults:
  - override /switch: distance
  - override /grid: large

cases:
  "distance, D = n/ln n, λ = ln n": switch.distance=n/logp(n) lambdas.ga=ln(n)
  "distance, D = n/ln² n, λ = ln n": switch.distance=n/logp(n)^2 lambdas.ga=ln(n)
  "distance, largest D, smallest λ": >-
    switch.distance=n*logp(logp(n))^2/logp(n)/8 lambdas.ga=min(n,4*logp(n)/logp(logp(n)))
  "outside: D = √n, λ = ln n": switch.distance=sqrt(n) lambdas.ga=ln(n)
  "outside: D = n/4, λ = ln n": switch.distance=n/4 lambdas.ga=ln(n)
  "outside: D = n/ln n, λ = 3": switch.distance=n/logp(n) lambdas.ga=min(n,3)
