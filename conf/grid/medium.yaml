# @package _global_
n: [2^10, 2^12, 2^14, 2^16]
