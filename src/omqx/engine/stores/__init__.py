"""The implementations of `Store`."""
