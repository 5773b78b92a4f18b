"""The default tones of the station functions, chosen by id only: key | name | pattern."""

TONES = b"""
wail | Wail | 410>675Hz 4s, 675>410Hz 1s
attack | Attack | 410>490Hz 1s, 490>410Hz 1s
alert | Alert | 465Hz
airhorn | Air horn | 100x(465Hz 8ms, 650Hz 8ms), off 800ms
hilo | Hi-lo | 465Hz 800ms, 650Hz 800ms
whoop | Whoop | 300>465Hz 3s
noon | Noon test | 410>675Hz 4s, 675>410Hz 1s
"""
CONTINUOUS_AIRHORN = "465Hz 8ms, 650Hz 8ms"
