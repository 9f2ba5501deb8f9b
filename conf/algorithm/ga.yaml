# The (1+(λ,λ)) GA alone, with a static λ.
name: ga
portfolio: [ga]
