"""The loop over horizons as a Gymnasium environment. Needs the `gym` extra."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wecnb.checks import require
from wecnb.control.base import Gains, Horizon, Measurement
from wecnb.plants.base import Plant
from wecnb.simulation import STARTUP, HorizonLoop
from wecnb.waves.spectra import Sea

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "wecnb.environment needs Gymnasium: run `pip install gymnasium`, or install wecnb "
        "with its gym extra."
    ) from error

Vector = NDArray[np.float32]
LARGEST = float(np.finfo(np.float32).max)


def normalised_power(measured: Measurement) -> float:
    """P/Hs² in W/m², which depends on the gains far more than on the height of the waves."""
    return measured.mean_power / measured.sea.hs**2


class HorizonEnv(gymnasium.Env[Vector, Vector]):
    """Any plant in any sea. One step holds the gains for one horizon.

    An action is one number from −1 to 1, which spans `damping_range`, and a second for
    `stiffness_range` if that is given. An observation is Hs (m), Tz (s) and Te (s) of the last
    horizon. ``info["measurement"]`` is its whole `Measurement`. An episode is truncated after
    `duration`. ``reset(seed=n)`` gives the waves of ``simulate(..., seed=n)``.

    Parameters
    ----------
    plant : Plant
    sea : RegularWave, Spectrum or SeaSequence
    duration : float
        The length of an episode, in s.
    damping_range : (float, float)
        In N s/m.
    stiffness_range : (float, float), optional
        In N/m. Without it the control is resistive.
    horizon : Horizon
    reward : callable
        Takes the horizon's `Measurement`. The default is P/Hs² in W/m², with no penalty.
    startup : float
        Time in s spent under the first gains before anything is measured.
    """

    def __init__(
        self,
        plant: Plant,
        sea: Sea,
        duration: float,
        damping_range: tuple[float, float],
        stiffness_range: tuple[float, float] | None = None,
        *,
        horizon: Horizon = Horizon(),
        reward: Callable[[Measurement], float] = normalised_power,
        startup: float = STARTUP,
    ) -> None:
        require("The lower end of damping_range", damping_range[0], "N s/m", at_least=0)
        require("The upper end of damping_range", damping_range[1], "N s/m", above=damping_range[0])
        if stiffness_range is not None:
            low, high = stiffness_range
            require("The lower end of stiffness_range", low, "N/m")
            require("The upper end of stiffness_range", high, "N/m", above=low)
        self._ranges = [damping_range] + ([] if stiffness_range is None else [stiffness_range])
        self._setting, self._startup = (plant, sea, horizon, duration), startup
        self._reward = reward
        self._loop = HorizonLoop(*self._setting, startup=startup)  # checks the setting at once
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(self._ranges),))
        self.observation_space = gymnasium.spaces.Box(0, LARGEST, (3,))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Start from rest in new waves."""
        super().reset(seed=seed)
        waves = int(self.np_random.integers(2**62)) if seed is None else seed
        self._loop = HorizonLoop(*self._setting, waves, startup=self._startup)
        return self._observation(), {}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Hold the gains that `action` stands for through one horizon."""
        if self._loop.done:
            raise gymnasium.error.ResetNeeded("The episode has ended: call reset().")
        if np.shape(action) != self.action_space.shape or not np.all(np.abs(action) <= 1):
            raise ValueError(
                f"action = {action!r} is not allowed: it must be an array of "
                f"{len(self._ranges)} number(s) from -1 to 1."
            )
        ends = zip(action, self._ranges, strict=True)
        gains = Gains(*(float(np.interp(value, (-1, 1), span)) for value, span in ends))
        measured = self._loop.finish(self._loop.plant.advance(self._loop.begin(gains)))
        info = {"measurement": measured}
        return self._observation(), float(self._reward(measured)), False, self._loop.done, info

    def _observation(self) -> Vector:
        sea = self._loop.sea_state
        return np.array([sea.hs, sea.tz, sea.te], dtype=np.float32)
