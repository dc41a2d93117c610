"""The process that ends a pool's workers and deletes their files, however the pool itself ends.

It reads "+PID" and "-PID" lines until its input closes, which `kill -9` of the pool does too. A worker
cannot do this for itself: compiled code that never returns lets no other thread of its process run.
"""

import shutil
import sys

from ucbench.bench.isolation.process_tree import ProcessTree


def clean_up_after(scratch: str) -> None:
    trees = {}
    for line in sys.stdin:
        pid = int(line[1:])
        if line[0] == "+":
            trees[pid] = ProcessTree(pid)
        else:
            del trees[pid]
    for tree in trees.values():
        tree.kill()
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    clean_up_after(sys.argv[1])
