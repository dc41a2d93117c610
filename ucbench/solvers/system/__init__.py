"""The methods that schedule many units against a demand."""
