"""The backward pass, which values every start and every stop."""
