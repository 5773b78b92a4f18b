"""The serial protocol."""
