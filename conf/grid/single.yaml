# @package _global_
# For experiments that vary something else.
n: [2^16]
