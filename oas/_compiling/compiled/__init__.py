"""What compiled code is built from.

It promises three things. Python and compiled code see the same memory, by name. Each part is
compiled once, and an edit to it is never hidden by the cache. And a run's random numbers depend on
its seed alone.

To write an algorithm, a selector or a problem, read these, in this order:

    state.py    how to declare what you keep: `class Mine(State): order: Positions = array("n")`
    jit.py      the decorators, of which `@inlined` is the usual one
    streams.py  random numbers
    turn.py     what a selector, an algorithm and a problem tell each other

`memory`, `hooks`, `trail`, `packing` and `contents` are small tools, to be looked up when you meet
them. All other modules teach numba about these, and can be ignored: they hold no search logic.
"""
