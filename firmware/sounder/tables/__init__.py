"""The built-in tones. Each table is a module of its own, so that only those in use take RAM."""
