"""The exact DP for curves that are not convex, and for reserve offers: docs/internals/general-dp.md."""
