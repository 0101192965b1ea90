"""Sea-state statistics, from spectral moments or from a record of the elevation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from wecnb.checks import Floats, require


@dataclass(frozen=True)
class SeaState:
    """The three numbers that summarise a stretch of sea.

    Attributes
    ----------
    hs : float
        Significant wave height 4√m₀, in m. A regular wave of amplitude a has 2√2 a.
    tz : float
        Mean zero-crossing period 2π√(m₀/m₂), in s.
    te : float
        Energy period 2π m₋₁/m₀, in s.
    """

    hs: float
    tz: float
    te: float

    @classmethod
    def from_variances(cls, omega: Floats, variance: Floats) -> "SeaState":
        """The statistics of components at `omega` (rad/s), each with its `variance` (m²)."""
        m0, m2, m_minus1 = variance.sum(), variance @ omega**2, variance @ (1 / omega)
        return cls(
            hs=float(4 * np.sqrt(m0)),
            tz=float(2 * np.pi * np.sqrt(m0 / m2)),
            te=float(2 * np.pi * m_minus1 / m0),
        )


def estimate_sea_state(elevation: ArrayLike, sample_time: float) -> SeaState:
    """Estimate Hs from a record's variance, and Tz and Te from its periodogram.

    Parameters
    ----------
    elevation : array
        Surface elevation in m, evenly sampled.
    sample_time : float
        Time between samples, in s.
    """
    require("sample_time", sample_time, "s", above=0)
    record = np.asarray(elevation, dtype=float)
    if record.ndim != 1 or record.size < 8 or not np.isfinite(record).all():
        raise ValueError(
            f"An elevation of shape {record.shape} is not allowed: "
            "it must be 8 or more finite samples in m, with no gaps."
        )
    record = record - record.mean()
    variance = record @ record / record.size
    if variance == 0:
        raise ValueError("The elevation is constant, so it has no period: a record needs waves.")
    # Untapered, the jump between the record's ends leaks into m₂ and shortens Tz.
    ramp = record.size // 10 + 1
    taper = np.sin(np.pi / 2 / ramp * np.arange(0.5, ramp)) ** 2
    record[:ramp] *= taper
    record[-ramp:] *= taper[::-1]
    size = fft.next_fast_len(record.size, real=True)
    power = np.abs(fft.rfft(record, size)[1:]) ** 2
    omega = 2 * np.pi / (size * sample_time) * np.arange(1, power.size + 1)
    return SeaState.from_variances(omega, variance * power / power.sum())
