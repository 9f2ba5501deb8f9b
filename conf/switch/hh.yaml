# Section 6, the hyper-heuristic: after k failures, run the GA until its next success.
name: hh
k: lambda
successes: 1
