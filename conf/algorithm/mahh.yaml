# The move-acceptance hyper-heuristic (Lissovoi, Oliveto and Warwicker, 2019). Each iteration flips
# one bit. With probability 1/n it takes any result, and else only a better one.
name: mahh
stages:
  - {algorithm: rls, accept: better, weight: "max(1, n-1)", failures: 1, on_failures: any, successes: 1, on_successes: any}
  - {algorithm: rls, accept: always, weight: 1, failures: 1, on_failures: any, successes: 1, on_successes: any}
