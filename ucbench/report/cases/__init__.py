"""The report on problems that the paper does not treat, such as systems."""
