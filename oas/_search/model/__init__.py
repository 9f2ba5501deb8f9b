"""A Gaussian process of a run's archive, and the points that it proposes.

It sees a point as features, which its space supplies, and a value as a score. Start reading at
`proposer.py`.
"""
