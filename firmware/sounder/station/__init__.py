"""The siren station: timed functions, strobe, supervision and history."""
