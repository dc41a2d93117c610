"""The report on many units or many price files."""
