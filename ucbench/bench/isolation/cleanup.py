"""The process that ends a station's workers and deletes their files, however the station itself ends.

It reads "+PID" and "-PID" lines until its input closes, which `kill -9` of the station does too. A worker
cannot do this for itself: compiled code that never returns lets no other thread of its process run.
"""

import shutil
import sys

from ucbench.bench.isolation.process_tree import Tree


def guard(scratch: str) -> None:
    trees = {}
    for line in sys.stdin:
        pid = int(line[1:])
        if line[0] == "+":
            trees[pid] = Tree(pid)
        else:
            del trees[pid]
    for tree in trees.values():
        tree.kill()
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    guard(sys.argv[1])
