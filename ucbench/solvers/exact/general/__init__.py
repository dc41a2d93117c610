"""The exact DP for margins that are not concave, and for reserve offers. docs/general-dp.md explains it."""
