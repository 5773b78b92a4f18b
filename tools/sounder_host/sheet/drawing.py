"""Draws a pattern as pitch over time, in SVG paths."""

from sounder.pattern import Pattern

WIDTH = 600
HEIGHT = 100
_MARGIN = 8
# A silence lies on the bottom edge, and the lowest pitch stands clear of it.
_LOWEST_Y = 70


def draw(pattern: Pattern) -> dict[str, str]:
    """What plays once and two passes of what repeats: `loud` and `quiet` paths, and a `scale`."""
    steps = pattern.steps + pattern.steps[pattern.repeat_from :]
    total_us = sum(step[2] for step in steps)
    pitches = [hz for step in steps for hz in step[:2] if hz]
    low_hz, high_hz = min(pitches), max(pitches)

    def y(hz: int) -> int:
        share = (hz - low_hz) / (high_hz - low_hz) if high_hz > low_hz else 0.5
        return round(_LOWEST_Y - share * (_LOWEST_Y - _MARGIN))

    paths = {"loud": "", "quiet": ""}
    elapsed_us = 0
    for from_hz, to_hz, duration_us, level in steps:
        left, right = (
            f"{WIDTH * time_us / total_us:.1f}"
            for time_us in (elapsed_us, elapsed_us + duration_us)
        )
        if level:
            shape = f"M{left} {HEIGHT}V{y(from_hz)}L{right} {y(to_hz)}V{HEIGHT}z"
            paths["loud" if level == 100 else "quiet"] += shape
        elapsed_us += duration_us
    span = f"{low_hz} to {high_hz} Hz" if high_hz > low_hz else f"{low_hz} Hz"
    ending = "repeats" if pattern.repeat_from < len(pattern.steps) else "then it ends"
    return paths | {"scale": f"{span}; {round(total_us / 1e6, 3):g} s shown; {ending}"}
