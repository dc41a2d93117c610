"""What the plant earns when prices are not known in advance: `backtest` and `value`."""
