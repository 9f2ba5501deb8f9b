# Local search that flips the bits in turn, in a random order.
name: scan
portfolio: [scan]
