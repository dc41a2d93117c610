"""The exact DP for any fuel curve and for reserve offers."""

COVERS = frozenset({"reserves"})  # of `Problem.rules`
