# The (1+λ) EA, then the (1+(λ,λ)) GA, as `switch` decides.
name: ea_ga
portfolio: [ea, ga]
