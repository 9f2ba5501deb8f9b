# A fixed schedule, as a baseline on any problem.
name: schedule
evaluations: 2*n # in each algorithm but the last; or a list
fitness: null # a fitness that also leads on; a list for more than two algorithms
