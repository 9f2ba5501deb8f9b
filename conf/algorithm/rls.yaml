# Randomised local search: each of λ offspring has exactly `strength` bits flipped.
name: rls
portfolio: [rls]
lambda: 1
strength: 1
