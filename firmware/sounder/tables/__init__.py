"""The built-in tones, one line each.

Each table is a module of its own, so that only those in use take RAM, and one bytes literal,
which loads far quicker and smaller than a tuple of strings.
"""
