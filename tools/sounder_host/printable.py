"""Makes a board's or a user's text safe to print."""


def printable(text: str) -> str:
    """One line, with control characters spelt out, so that none can steer the terminal."""
    return "".join(it if it.isprintable() else ascii(it)[1:-1] for it in text)
