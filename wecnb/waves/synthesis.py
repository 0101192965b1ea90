"""Wave records of any length, made block by block so that memory stays constant."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft

from wecnb.checks import Complexes, Floats, require, require_count
from wecnb.waves.spectra import (
    RegularWave,
    Sea,
    SeaSequence,
    require_covered,
    require_steady,
)
from wecnb.waves.statistics import SeaState, estimate_sea_state

# Each block is one inverse FFT with fresh phases, and fades into the next before it would repeat.
BLOCK_TIME = 3200.0  # s
FADE_TIME = 200.0  # s

Seed = int | tuple[int, ...]
WAVE_STREAM, CONTROL_STREAM = 0, 1


def random_stream(seed: Seed, *stream: int) -> np.random.Generator:
    """The generator for one named use of a seed. Different streams are independent."""
    for part in seed if isinstance(seed, tuple) else (seed,):
        require_count("seed", part, at_least=0)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))


@dataclass(frozen=True)
class Excitation:
    """Force per metre of wave amplitude (N/m), as a function of ω known over `band` (rad/s)."""

    transfer: Callable[[Floats], Complexes]
    band: tuple[float, float]

    def __call__(self, omega: Floats) -> Complexes:
        """The force inside the band and zero outside, where `require_covered` bounds the loss."""
        known = (omega >= self.band[0]) & (omega <= self.band[1])
        force = np.zeros(omega.shape, dtype=complex)
        force[known] = self.transfer(omega[known])
        return force


class WaveRecord:
    """One realisation of a sea, and the force it exerts, readable at any time.

    The elevation depends on the sea and the seed alone, so two devices or two controllers
    can meet the same waves. Negative times continue the first sea state backwards.

    Parameters
    ----------
    sea : RegularWave, Spectrum or SeaSequence
    sample_time : float
        Time between samples in s. It must divide 200 s.
    seed : int or tuple of int
    excitation : Excitation, optional
        Without it the force is zero.
    """

    def __init__(
        self, sea: Sea, sample_time: float, seed: Seed = 0, excitation: Excitation | None = None
    ) -> None:
        require("sample_time", sample_time, "s", above=0)
        self._fade = round(FADE_TIME / sample_time)
        if abs(self._fade * sample_time - FADE_TIME) > 1e-6:
            raise ValueError(
                f"A time step of {sample_time:g} s is not allowed: it must divide "
                f"{FADE_TIME:g} s, as 0.1, 0.05 and 0.02 s do."
            )
        random_stream(seed)  # a regular wave never draws from the seed, but it is still checked
        self.sample_time, self.seed, self.excitation = sample_time, seed, excitation
        if isinstance(sea, SeaSequence):
            self.seas = [part for part, _ in sea.segments]
            changes = np.cumsum([duration for _, duration in sea.segments[:-1]])
            self._blend = max(round(sea.blend / sample_time), 1)
        else:
            require_steady(sea)
            self.seas, changes, self._blend = [sea], np.empty(0), 0
        self._changes: list[int] = np.round(changes / sample_time).astype(int).tolist()
        self._blocks: dict[tuple[int, int], Floats] = {}
        self._known: dict[int, tuple[Floats, Complexes]] = {}
        for part in dict.fromkeys(self.seas):
            if excitation is not None:
                require_covered(part, *excitation.band)
            require(f"The time step, in waves of {part.state.te:.3g} s,", sample_time, "s",
                    at_most=part.state.te / 20)  # fmt: skip

    def segment(self, sample: int) -> int:
        """Which sea state of a sequence holds the given sample."""
        return bisect_right(self._changes, sample)

    def read(self, start: int, stop: int) -> Floats:
        """Elevation (m) and force (N) from sample `start` up to `stop`, as two rows."""
        first, last = self.segment(start - self._blend), self.segment(stop + self._blend)
        if first == last:
            return self._steady(first, start, stop)
        total = np.zeros((2, stop - start))
        for index in range(first, last + 1):
            weight = np.ones(stop - start)
            since = np.arange(start, stop) + self._blend / 2
            if index > 0:
                weight *= self._handover(index - 1, since - self._changes[index - 1])
            if index < len(self._changes):
                weight *= self._handover(index, self._blend + self._changes[index] - since)
            if (active := np.flatnonzero(weight)).size:
                a, b = int(active[0]), int(active[-1]) + 1
                total[:, a:b] += weight[a:b] * self._steady(index, start + a, start + b)
        return total

    def sea_state(self, start: int, stop: int) -> SeaState:
        """What a wave buoy reports for these samples: an estimate, exact in a regular wave."""
        index = self.segment(start)
        if index == self.segment(stop - 1) and isinstance(self.seas[index], RegularWave):
            return self.seas[index].state
        return estimate_sea_state(self.read(start, stop)[0], self.sample_time)

    def _handover(self, change: int, samples: Floats) -> Floats:
        # Two regular waves add in amplitude, and anything else in variance.
        coherent = all(isinstance(sea, RegularWave) for sea in self.seas[change : change + 2])
        return _fade_in(samples, self._blend) ** (2 if coherent else 1)

    def _steady(self, index: int, start: int, stop: int) -> Floats:
        sea = self.seas[index]
        if isinstance(sea, RegularWave):
            phase = sea.omega * self.sample_time * np.arange(start, stop)
            amplitude, gain = self._components(index)
            return amplitude * np.abs(gain) * np.cos(phase + np.angle(gain))
        size = round(BLOCK_TIME / self.sample_time)
        hop = size - self._fade
        # Block 0 starts before the segment does, so that a short run needs only one block.
        origin = (self._changes[index - 1] if index else 0) - 6 * self._fade
        total = np.zeros((2, stop - start))
        for number in range((start - origin - size) // hop + 1, (stop - 1 - origin) // hop + 1):
            begin = origin + number * hop
            a, b = max(start, begin), min(stop, begin + size)
            key = (index, number)
            if key not in self._blocks:
                _keep(self._blocks, key, self._block(key, size))
            total[:, a - start : b - start] += self._blocks[key][:, a - begin : b - begin]
        return total

    def _block(self, key: tuple[int, int], size: int) -> Floats:
        rng = random_stream(self.seed, WAVE_STREAM, key[0], key[1] % 2**32)
        amplitude, gains = self._components(key[0])
        waves = amplitude * np.exp(2j * np.pi * rng.random(amplitude.size))
        block = fft.irfft(gains * waves, size) * (size / 2)
        fade = _fade_in(np.arange(self._fade) + 0.5, self._fade)
        block[:, : self._fade] *= fade
        block[:, -self._fade :] *= fade[::-1]
        return block

    def _components(self, index: int) -> tuple[Floats, Complexes]:
        """The amplitudes (m) of a segment's sinusoids, and their elevation and force per metre."""
        if index not in self._known:
            sea, step = self.seas[index], 2 * np.pi / BLOCK_TIME
            if isinstance(sea, RegularWave):
                omega, amplitude = np.array([sea.omega]), np.array([sea.amplitude])
            else:
                nyquist = round(BLOCK_TIME / self.sample_time) // 2
                omega = step * np.arange(min(int(sea.band[1] / step) + 1, nyquist))
                amplitude = np.sqrt(2 * sea.density(omega) * step)
            force = np.zeros_like(omega) if self.excitation is None else self.excitation(omega)
            gains = np.array([np.ones_like(omega), force], dtype=complex)
            _keep(self._known, index, (amplitude, gains))
        return self._known[index]


def _keep(recent: dict[Any, Any], key: Any, value: Any) -> None:
    """Store a value among the last four, which is all that a run moving forward reads again."""
    if len(recent) == 4:
        del recent[next(iter(recent))]
    recent[key] = value


def _fade_in(samples: Floats, length: int) -> Floats:
    # sin² + cos² = 1: the variance of two independent records is kept through the fade.
    return np.sin(np.pi / 2 * np.clip(samples / length, 0, 1))


def require_duration(sea: Sea, duration: float, shortest: float) -> None:
    """Raise ValueError unless a run of `duration` s is long enough, and fits in the sea."""
    longest = sea.duration * (1 + 1e-12) if isinstance(sea, SeaSequence) else None
    require("duration", duration, "s", at_least=shortest, at_most=longest)


def elevation(sea: Sea, duration: float, seed: Seed = 0, sample_time: float = 0.1) -> pd.Series:
    """The surface elevation in m, indexed by time in s: the waves `simulate` meets at this seed."""
    record = WaveRecord(sea, sample_time, seed)
    require_duration(sea, duration, sample_time)
    count = round(duration / sample_time)
    time = pd.Index(sample_time * np.arange(count), name="time")
    return pd.Series(record.read(0, count)[0], index=time, name="elevation")
