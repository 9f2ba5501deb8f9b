# The largest EA population that Corollary 4.3 allows.
ea: logp(logp(n))*logp(logp(logp(n)))/logp(logp(logp(logp(n))))
ga: ln(n)
