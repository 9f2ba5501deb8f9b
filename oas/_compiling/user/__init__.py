"""A user's own code.

It promises one thing: a function gives the same results here, in a worker and compiled, as it does
in a plain Python program. Where oas cannot see that it does, it takes the slow way or refuses.

    importing/  runs the user's files, in any process, and seeds what they draw from
    compiling/  keeps numba from freezing a global that has since changed

Start with `importing/loading.py` and `compiling/frozen.py`. The other modules serve these two.
`_experiments/sweep/referee.py` then checks that the promise has held for each batch from a worker.

A function that is handed to `oas.optimize` is neither imported nor sent anywhere, so unless it is
under `@njit`, all of this can be ignored.
"""
