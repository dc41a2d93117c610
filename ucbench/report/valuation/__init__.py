"""What `backtest` and `value` show: the plot of the losses, and a valuation's folder."""
