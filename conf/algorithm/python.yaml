# Your own operator makes λ offspring. mutate(x, rng) returns the positions to flip.
name: python
portfolio: [python]
mutate: ??? # module.name or file.py:name
version: null # set it to allow reuse, and change it when anything that the operator uses changes
lambda: null # null is 1
accept: null # null is not_worse; or better, always, metropolis
temperature: null # for metropolis
policy: null # a CSV file with settings by level
