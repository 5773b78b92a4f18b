"""The host tool: the `sounder` command, the simulated board and the Python client."""
