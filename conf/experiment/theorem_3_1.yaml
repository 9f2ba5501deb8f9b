# @package _global_
# Theorem 3.1: the (1+λ) EA reaches distance D in O(nλ·log log λ / log λ) evaluations, plus
# n·log(n/(λ(D+1))) if D < n/λ. The cases are the proof's three regimes of D.
# Constants: λ = 4, 16, 64 and 256 times ln n, large enough for n/ln λ to lie below the start, n/2.
defaults:
  - override /algorithm: ea
  - override /grid: single

cases:
  large target, D = n/ln λ: target=ceil(n/logp(lambda_ea))
  medium target, D = n/√(λ ln λ): target=n/sqrt(lambda_ea*logp(lambda_ea))
  small target, D = √(n/λ): target=floor(sqrt(n/lambda_ea))

hydra:
  sweeper:
    params:
      lambdas.ea: 4*ln(n), 16*ln(n), 64*ln(n), 256*ln(n)
