"""Solves in processes of their own, measured and kept within their limits.

station     the workers of one job, and the thread that watches them
worker      one worker, as the station sees it
child       the worker's process
messages    what the two say to each other
meter       how the child times a solve and finds its memory
tree        a process and its descendants: their memory, and their end
guardian    the process that ends the workers if the station is killed
system      all that depends on the operating system
"""
