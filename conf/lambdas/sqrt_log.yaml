# The order of the best static λ (Doerr and Doerr, 2018).
ea: 1
ga: sqrt(logp(n)*logp(logp(n))/logp(logp(logp(n))))
