"""What a controller is: it picks gains for a horizon, and is told what the horizon measured."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from wecnb.checks import require, require_choice
from wecnb.waves.statistics import SeaState


@dataclass(frozen=True)
class Gains:
    """The PTO law F = −damping ż − stiffness z, with `damping` in N s/m and `stiffness` in N/m."""

    damping: float
    stiffness: float = 0.0

    def __post_init__(self) -> None:
        require("damping", self.damping, "N s/m", at_least=0)
        require("stiffness", self.stiffness, "N/m")


@dataclass(frozen=True)
class Horizon:
    """How long gains are held, and how much of that is discarded as a transient.

    Parameters
    ----------
    length, settle : float
        The whole horizon and its discarded start, both in `unit`.
    unit : {"tz", "te", "s"}
        Zero-crossing periods, energy periods or seconds.
    """

    length: float = 30
    settle: float = 5
    unit: str = "tz"

    def __post_init__(self) -> None:
        require_choice("unit", self.unit, ("tz", "te", "s"))
        require("settle", self.settle, self.unit, at_least=0)
        require("length", self.length, self.unit, at_least=self.settle + 1)

    def samples(self, sea: SeaState, sample_time: float) -> tuple[int, int]:
        """The length and the discarded start, in samples of `sample_time` s."""
        per_unit = (1.0 if self.unit == "s" else getattr(sea, self.unit)) / sample_time
        return round(self.length * per_unit), round(self.settle * per_unit)


@dataclass(frozen=True)
class Measurement:
    """What one horizon measured after its transient.

    Attributes
    ----------
    sea : SeaState
    gains : Gains
    mean_power : float
        Generated power, in W.
    lowest, highest : float
        Extremes of the PTO's displacement, in m.
    """

    sea: SeaState
    gains: Gains
    mean_power: float
    lowest: float
    highest: float

    @property
    def max_displacement(self) -> float:
        """The largest distance from rest, in m."""
        return max(-self.lowest, self.highest)


class Controller(ABC):
    """The base of every controller. Write `choose`, and `observe` if it learns.

    Attributes
    ----------
    horizon : Horizon
        How long its gains are held.
    foresight : bool
        If true, `choose` is given the coming horizon's sea state instead of the last one's.
    """

    horizon: Horizon = Horizon()
    foresight: bool = False

    @abstractmethod
    def choose(self, sea: SeaState, rng: np.random.Generator) -> Gains:
        """Pick the gains for the next horizon. Draw any randomness from `rng`."""

    def observe(self, measured: Measurement) -> None:  # noqa: B027
        """Learn from the horizon that has just ended."""


@dataclass(frozen=True)
class FixedGains(Controller):
    """Constant `damping` (N s/m) and `stiffness` (N/m): resistive control if the second is 0."""

    damping: float
    stiffness: float = 0.0
    horizon: Horizon = field(default=Horizon(), repr=False)

    def __post_init__(self) -> None:
        Gains(self.damping, self.stiffness)

    def choose(self, sea: SeaState, rng: np.random.Generator) -> Gains:
        return Gains(self.damping, self.stiffness)


DisplacementLimit = float | tuple[float, float]


def displacement_bounds(limit: DisplacementLimit) -> tuple[float, float]:
    """The lowest and highest displacement allowed, in m, from ±`limit` or from such a pair."""
    if isinstance(limit, tuple | list):
        require("The lower end of max_displacement", limit[0], "m", at_most=0, infinite=True)
        require("The upper end of max_displacement", limit[1], "m", above=0, infinite=True)
        return limit[0], limit[1]
    require("max_displacement", limit, "m", above=0, infinite=True)
    return -limit, limit
