# A uniform draw before each iteration.
name: random
k: 1
on_failures: any
successes: 1
on_successes: any
