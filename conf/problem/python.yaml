name: python
function: ??? # module.name or file.py:name
args: {} # keywords for it, as in problem.args.size=3
maximize: true
optimum: null # the fitness at which a run has finished
version: null # set it to allow reuse, and change it when anything that the function uses changes
remember: false # true evaluates no string twice in a run, and counts no repeat
failures: raise # with skip, a call that fails counts, and the run goes on
timeout: null # the seconds after which a call has failed
space: null # such as file.py:NAME; it stands in place of n
feasible: null # a cheap function that tells whether a point is allowed
noisy: false # true measures the best points again
