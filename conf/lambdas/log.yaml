# The choice of Sections 5 and 6.
ea: 1
ga: ln(n)
