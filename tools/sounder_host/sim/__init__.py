"""A simulated board: the unmodified firmware on a mock `machine` with a virtual clock."""
