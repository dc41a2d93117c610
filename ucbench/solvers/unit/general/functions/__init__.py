"""The value of being on as a function of the power, and how it is taken one step back."""
