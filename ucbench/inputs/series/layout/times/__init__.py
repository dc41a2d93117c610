"""Which columns say when a row begins."""
