# The (1+λ) EA alone.
name: ea
portfolio: [ea]
