"""What a change of the plant, or an outage, does to its margin.

- `optimum` holds what is proven of one problem's optimum, and narrows that as far as a difference needs.
- `variants` sets other problems beside the base, and `outages` finds the cost of each first day.
- `cuts` finds those costs from the steps near each outage alone, and proves them.

docs/internals/outages.md explains the proof.
"""
