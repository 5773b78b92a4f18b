"""Standard signals, chosen by id only: key | name | pattern."""

TONES = b"""
t3 | Temporal three, ISO 8201 | 3x(520Hz 500ms, off 500ms), off 1s
t4 | Temporal four | 4x(520Hz 100ms, off 100ms), off 4.9s
as-alert | Alert, AS 1670.4 | 420Hz 600ms, off 600ms
as-action | Action, AS 2220 | 500>1200Hz 3.75s, off 250ms
crew | Crew call | 1800Hz 100ms, 2200Hz 100ms
search | Individual call | 2x(2000Hz 200ms, off 200ms), off 1.7s
"""
