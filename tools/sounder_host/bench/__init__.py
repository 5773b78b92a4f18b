"""The guided acceptance test: `sounder bench`."""
