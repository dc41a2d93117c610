"""Price scenarios, from files or simulated, and the forecast that is learnt from them."""
