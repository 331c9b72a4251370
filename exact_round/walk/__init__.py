"""RandMove and the drivers that choose its branches.

A walk draws no random numbers. It offers a move and is told which branch to take, so the code that a
coin drives is the code that the enumerator audits.
"""
