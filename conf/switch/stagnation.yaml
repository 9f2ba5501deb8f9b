# k failures lead to the next algorithm, and a success to the first.
name: stagnation
k: lambda*ln(n) # or a list, with a value for each algorithm but the last
successes: 1
on_successes: first
