name: onemax
hidden: null # n zeros and ones, or `random`; null is all ones
