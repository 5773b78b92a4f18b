"""Measures how often a clip repeats."""

import numpy as np

from sounder_host.analysis.spectrum import HOP_S, RATE_HZ, peak_shift

_SECONDS = 8  # how much of the clip is searched for a buzz
_SLOWEST_BUZZ_HZ = 14
_FASTEST_BUZZ_HZ = 260


def buzz_s(samples: np.ndarray, centre_hz: float) -> float | None:
    """The period of a pattern that is too fast for the spectrogram, if there is one."""
    reach = round(min(300, 0.45 * centre_hz) * _SECONDS)
    middle = round(centre_hz * _SECONDS)
    band = np.fft.rfft(samples, _SECONDS * RATE_HZ)[middle - reach : middle + reach]
    # Filters that slope either way turn a change of pitch into a change of loudness.
    slope = np.linspace(0, 1, len(band))
    lines = np.zeros(8193)
    for shape in (slope, 1 - slope):
        loudness = np.abs(np.fft.ifft(band * shape, 16_384)) ** 2
        lines = np.maximum(lines, np.abs(np.fft.rfft(loudness)) / loudness.sum())
    rates_hz = np.arange(len(lines)) / _SECONDS
    lines[(rates_hz < 3) | (rates_hz > _FASTEST_BUZZ_HZ)] = 0
    lowest = int(np.argmax(lines >= 0.45 * lines.max()))
    lowest += int(lines[lowest : lowest + 6].argmax())
    if lines[lowest] < 0.06 or rates_hz[lowest] < _SLOWEST_BUZZ_HZ:
        return None
    return float(_SECONDS / (lowest + peak_shift(*lines[lowest - 1 : lowest + 2])))


def period_s(power: np.ndarray) -> float | None:
    """The shortest time after which the spectrogram repeats, if the clip shows that."""
    heard = np.log1p(power)
    changes = heard - heard.mean(axis=0)
    count = len(heard)
    if count < 20 or (changes[3:-3] ** 2).sum() < 0.002 * (heard**2).sum():
        return None
    products = np.fft.irfft((np.abs(np.fft.rfft(changes, 2 * count, axis=0)) ** 2).sum(axis=1))
    energy = np.cumsum((changes**2).sum(axis=1))
    lags = np.arange(int(count * 0.62))
    overlap = energy[count - 1 - lags] + energy[-1] - np.append(0, energy)[lags]
    alike = 2 * products[lags] / overlap
    tops = np.flatnonzero((alike[1:-1] > alike[:-2]) & (alike[1:-1] >= alike[2:])) + 1
    tops = tops[alike[tops] > np.minimum.accumulate(alike)[tops] + 0.4]
    if not len(tops) or alike[tops].max() < 0.6:
        return None
    period = float(tops[np.argmax(alike[tops] > alike[tops].max() - 0.08)])
    # Ever later repeats give the period ever more exactly.
    times = 1
    while times * period + 3 < len(alike):
        near = round(times * period) - 1
        top = near + int(alike[near : near + 3].argmax())
        left, middle, right = alike[top - 1 : top + 2]
        shift = np.clip(0.5 * (left - right) / min(left - 2 * middle + right, -1e-9), -0.5, 0.5)
        period = (top + shift) / times
        times *= 2
    return float(period * HOP_S)
