"""Solves in processes of their own, measured and kept within their limits.

pool            the workers of one job, and the thread that watches them
worker          one worker, as the pool sees it
worker_process  the worker's own process
messages        what the two say to each other
clocks          a call's time, and the machine's load and pace meanwhile
loading         how a worker notices that it compiles or imports
meter           how a worker times a solve and finds its memory
process_tree    a process and its descendants: their memory, and their end
cleanup         the process that ends the workers if the pool's process is killed
system          all that depends on the operating system
"""
