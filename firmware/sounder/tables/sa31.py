"""The 31 signals of a siren module with switch SA1: number | name | pattern."""

TONES = b"""
1 | DIN tone | 1200>500Hz 1s
2 | ISO 8201 | 3x(950Hz 500ms, off 500ms), off 1s
3 | Two-tone | 825Hz 250ms, 1025Hz 250ms
4 | Steady, BS 5839-1 | 950Hz
5 | Slow pulse | 950Hz 1s, off 1s
6 | Slow wail | 1200>500Hz 3s, 500>1200Hz 3s
7 | NF S 32-001 | 554Hz 100ms, 440Hz 400ms
8 | SS 03 17 11 | 700Hz 125ms, off 125ms
9 | Fast horn | 800Hz 4ms, off 4ms
10 | Steady 500 | 500Hz
11 | Steady 725 | 725Hz
12 | Steady 825 | 825Hz
13 | Steady 1200 | 1200Hz
14 | Steady 1500 | 1500Hz
15 | Low pulse | 500Hz 500ms, off 500ms
16 | Pulse | 825Hz 500ms, off 500ms
17 | Long pulse | 725Hz 700ms, off 300ms
18 | Short pulse | 800Hz 250ms, off 1s
19 | Two-tone, BS 5839-1 | 800Hz 250ms, 1000Hz 250ms
20 | SOLAS general alarm | 7x(825Hz 2.5s, off 2.5s), 825Hz 7s, off 2.5s
21 | IMO abandon ship | 950Hz 1s, off 1s, 950Hz 3s, off 1s
22 | NEN 2575 | 500>1200Hz 3.5s, off 500ms
23 | High rise and hold | 500>2400Hz 3s, then 2400Hz
24 | Slow two-tone | 825Hz 500ms, 1075Hz 500ms
25 | Wide two-tone | 500Hz 250ms, 900Hz 250ms
26 | Trill | 1200Hz 20ms, 1400Hz 20ms
27 | Rise and hold | 300>1200Hz 3s, then 1200Hz
28 | Wail | 1500>700Hz 1.5s, 700>1500Hz 1.5s
29 | German pulsating | 150>1000Hz 10s, 1000Hz 40s, 1000>150Hz 10s
30 | German intermittent | 680Hz 875ms, off 875ms
31 | NF C 48-265 | 1400>1600Hz 1s, 1600>1400Hz 500ms
"""
