# @package _global_
n: 2^6..2^10
