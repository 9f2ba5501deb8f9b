# @package _global_
# For engine=limit.
n: [2^20, 2^32, 2^48, 2^64, 2^96, 2^128, 2^192, 2^256]
