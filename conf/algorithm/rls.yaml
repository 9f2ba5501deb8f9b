# Randomised local search: flip one bit.
name: rls
portfolio: [rls]
