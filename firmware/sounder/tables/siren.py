"""The default tones of the station functions, chosen by id only: (name, pattern)."""

KEYS = ("wail", "attack", "alert", "airhorn", "hilo", "whoop", "noon")
TONES = (
    ("Wail", "410>675Hz 4s, 675>410Hz 1s"),
    ("Attack", "410>490Hz 1s, 490>410Hz 1s"),
    ("Alert", "465Hz"),
    ("Air horn", "100x(465Hz 8ms, 650Hz 8ms), off 800ms"),
    ("Hi-lo", "465Hz 800ms, 650Hz 800ms"),
    ("Whoop", "300>465Hz 3s"),
    ("Noon test", "410>675Hz 4s, 675>410Hz 1s"),
)
CONTINUOUS_AIRHORN = "465Hz 8ms, 650Hz 8ms"
