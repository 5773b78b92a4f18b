"""The 32 tones of the F32-110 two-stage sounder: number | name | pattern | second stage."""

TONES = b"""
1 | Two-tone, BS 5839-1 | 800Hz 250ms, 970Hz 250ms | f32.14
2 | Fast sweep, BS 5839-1 | 800>970Hz 142.857ms | f32.14
3 | Medium sweep, BS 5839-1 | 800>970Hz 1s | f32.14
4 | High steady | 2850Hz | f32.14
5 | High fast sweep | 2400>2850Hz 142.857ms | f32.4
6 | High sweep | 2400>2850Hz 1s | f32.4
7 | Slow whoop | 300>1200Hz 3s, off 500ms | f32.14
8 | DIN tone | 1200>500Hz 1s | f32.14
9 | High two-tone | 2400Hz 250ms, 2850Hz 250ms | f32.4
10 | Low back-up alarm, BS 5839-1 | 970Hz 1s, off 1s | f32.14
11 | Slow two-tone, BS 5839-1 | 800Hz 500ms, 970Hz 500ms | f32.14
12 | High back-up alarm | 2850Hz 1s, off 1s | f32.4
13 | Short pulse, BS 5839-1 | 970Hz 250ms, off 1s | f32.14
14 | Steady, BS 5839-1 | 970Hz | f32.14
15 | French fire signal | 554Hz 100ms, 440Hz 400ms | f32.14
16 | Swedish fast pulse | 660Hz 150ms, off 150ms | f32.16
17 | Swedish slow pulse | 660Hz 1.8s, off 1.8s | f32.17
18 | Swedish long pulse | 660Hz 6.5s, off 13s | f32.18
19 | Swedish steady | 660Hz | f32.19
20 | Swedish two-tone | 554Hz 1s, 440Hz 1s | f32.20
21 | Swedish pulse | 660Hz 500ms, off 500ms | f32.21
22 | Pelican crossing | 2850Hz 150ms, off 100ms | f32.14
23 | Low buzz, BS 5839-1 | 800>970Hz 20ms | f32.14
24 | High buzz | 2400>2850Hz 20ms | f32.4
25 | ISO 8201 low | 3x(970Hz 500ms, off 500ms), off 1s | f32.25
26 | ISO 8201 high | 3x(2850Hz 500ms, off 500ms), off 1s | f32.26
27 | Very high steady | 4000Hz | f32.27
28 | FP1063.1 telecom | 800Hz 250ms, 970Hz 250ms | f32.10
29 | Symphoni | 990Hz 250ms, 650Hz 250ms | 988Hz
30 | Squashni Micro | 510Hz 250ms, 610Hz 250ms | 510Hz
31 | Wide sweep | 300>1200Hz 1s | f32.31
32 | Low two-tone | 510Hz 500ms, 610Hz 500ms | f32.27
"""
