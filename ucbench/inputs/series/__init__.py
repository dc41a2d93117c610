"""One reader for prices, fuel and CO2 series, and availability series."""
