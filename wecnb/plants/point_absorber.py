"""A heaving body that obeys Cummins' equation, with a PTO that saturates and has losses."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import ArrayLike
from scipy.linalg import expm

from wecnb.checks import Floats, require
from wecnb.hydro.coefficients import Hydrodynamics
from wecnb.hydro.radiation import RadiationModel, fit_radiation
from wecnb.plants.base import Plant, Response, Stretch
from wecnb.waves.synthesis import Excitation

# Bounds on ω Δt and on damping Δt / inertia within which the stepping is accurate and stable.
MAX_PHASE_STEP = 0.5
MAX_DAMPING_STEP = 3.0


@dataclass(frozen=True, eq=False)
class PointAbsorber(Plant):
    """(M + A∞) z̈ + ∫K(t − τ) ż dτ + friction ż + C z = F_e + F_pto.

    Parameters
    ----------
    hydro : Hydrodynamics
        One degree of freedom, with its mass and stiffness.
    efficiency : float
        η: the grid receives η of the absorbed power, and supplies 1/η of any that flows back.
    max_force : float
        The PTO force is clipped at this magnitude, in N.
    friction : float
        A linear loss, in N s/m.
    time_step : float
        In s. It must divide 200 s.
    radiation_order : int
        The number of states that stand for the convolution.
    radiation_tolerance : float
        The largest error accepted from `fit_radiation`.

    Attributes
    ----------
    radiation : RadiationModel
    """

    hydro: Hydrodynamics
    efficiency: float = 1.0
    max_force: float = np.inf
    friction: float = 0.0
    time_step: float = 0.1
    radiation_order: int = 5
    radiation_tolerance: float = 0.02
    radiation: RadiationModel = field(init=False, repr=False)
    _step: tuple[Floats, tuple[float, ...]] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self.hydro.require_single("A point absorber")
        self.hydro.needed("mass")
        require("The hydrostatic stiffness", self.hydrostatic_stiffness, "N/m", above=0)
        require("efficiency", self.efficiency, above=0, at_most=1)
        require("max_force", self.max_force, "N", above=0, infinite=True)
        require("friction", self.friction, "N s/m", at_least=0)
        radiation = fit_radiation(self.hydro, self.radiation_order, self.radiation_tolerance)
        object.__setattr__(self, "radiation", radiation)
        resonance = np.sqrt(self.hydrostatic_stiffness / self.inertia)
        require("time_step", self.time_step, "s", above=0, at_most=MAX_PHASE_STEP / resonance)
        carry, drive = discretise(*self.state_space(), self.time_step)
        object.__setattr__(self, "_step", (carry, tuple(drive.tolist())))

    @property
    def inertia(self) -> float:
        """M + A∞, in kg."""
        return float(self.hydro.needed("mass")[0, 0]) + self.radiation.added_mass_inf

    @property
    def hydrostatic_stiffness(self) -> float:
        """C, in N/m."""
        return float(self.hydro.needed("stiffness")[0, 0])

    @property
    def sample_time(self) -> float:
        return self.time_step

    @property
    def excitation(self) -> Excitation:
        return Excitation(self.hydro.excitation, self.hydro.band)

    @property
    def gain_bounds(self) -> tuple[tuple[float, float], tuple[float, float]]:
        stiffness = self.hydrostatic_stiffness
        stiffest = (MAX_PHASE_STEP / self.time_step) ** 2 * self.inertia - stiffness
        return (
            (0.0, MAX_DAMPING_STEP * self.inertia / self.time_step),
            (-0.98 * stiffness, min(3 * stiffness, stiffest)),
        )

    def state_space(self) -> tuple[Floats, Floats]:
        """The a and b of ẋ = a x + b (F_e + F_pto), for x = (z, ż, radiation states)."""
        radiation, size = self.radiation, self.radiation_order + 2
        a, b = np.zeros((size, size)), np.zeros(size)
        a[0, 1] = 1
        a[1] = -np.r_[self.hydrostatic_stiffness, self.friction, radiation.c] / self.inertia
        a[2:, 1], a[2:, 2:] = radiation.b, radiation.a
        b[1] = 1 / self.inertia
        return a, b

    def rest(self) -> Floats:
        return np.zeros(self.radiation_order + 4)

    def advance(self, stretch: Stretch) -> Response:
        self._require_stable(stretch.damping, stretch.stiffness)
        state = stretch.state.copy()
        history = np.empty((stretch.steps if stretch.traces else 0, self.radiation_order + 3))
        summary = _advance(
            *self._step, state, stretch.force[2:-1], float(stretch.damping),
            float(stretch.stiffness), float(self.max_force), float(self.efficiency),
            self.time_step, stretch.settle, history,
        )  # fmt: skip
        if not np.isfinite(state).all():
            raise ValueError("The motion is not finite: the force (N) must be finite throughout.")
        traces = None
        if stretch.traces:
            absorbed = -history[:, -1] * history[:, 1]
            traces = {
                "displacement": history[:, 0],
                "velocity": history[:, 1],
                "radiation_force": -history[:, 2:-1] @ self.radiation.c,
                "pto_force": history[:, -1],
                "power": generated_power(absorbed, float(self.efficiency)),
            }
        return Response(state, *summary, traces=traces)

    def respond(self, force: ArrayLike, damping: float = 0, stiffness: float = 0) -> pd.DataFrame:
        """The motion from rest under any applied `force` (N), sampled at Δt, 2Δt, ...

        To replay a prescribed PTO force, add it to the excitation and leave the gains at zero.
        """
        padded = np.pad(np.asarray(force, dtype=float), (2, 1))
        traces = self.advance(Stretch(self.rest(), padded, damping, stiffness, traces=True)).traces
        time = self.time_step * np.arange(1, padded.size - 2)
        return pd.DataFrame(traces, index=pd.Index(time, name="time"))

    def _require_stable(self, damping: float, stiffness: float) -> None:
        buoyancy, dt = self.hydrostatic_stiffness, self.time_step
        if stiffness <= -buoyancy and np.isinf(self.max_force):
            raise ValueError(
                f"stiffness = {stiffness:g} N/m cancels the buoyancy, so the float is unstable: "
                f"it must be above {-buoyancy:g} N/m unless the plant has a max_force."
            )
        stiffest = (MAX_PHASE_STEP / dt) ** 2 * self.inertia - buoyancy
        require(f"At time_step = {dt:g} s, stiffness", stiffness, "N/m",
                at_least=-stiffest - 2 * buoyancy, at_most=stiffest)  # fmt: skip
        require(f"At time_step = {dt:g} s, damping", damping, "N s/m",
                at_least=0, at_most=MAX_DAMPING_STEP * self.inertia / dt)  # fmt: skip


def discretise(a: Floats, b: Floats, dt: float) -> tuple[Floats, Floats]:
    """Integrate ẋ = a x + b f exactly over `dt`, for f a parabola through three samples.

    Returns `carry` and `drive`, with x[k+1] = carry · (x[k], f[k], f[k−1]) + drive f[k+1].
    """
    n = b.size
    # Three more states generate f, f′ and f″, in time measured in steps.
    system = np.zeros((n + 3, n + 3))
    system[:n, :n], system[:n, n] = a * dt, b * dt
    system[n, n + 1] = system[n + 1, n + 2] = 1
    step = expm(system)[:n]
    differences = np.array([[0, 1, 0], [0.5, 0, -0.5], [1, -2, 1]])
    weights = step[:, n:] @ differences
    return np.column_stack([step[:, :n], weights[:, 1:]]), weights[:, 0]


@njit(cache=True)
def generated_power(absorbed: Any, efficiency: float) -> Any:
    """η P while the PTO absorbs the power P, and P/η while it drives the float, in W."""
    return np.minimum(efficiency * absorbed, absorbed / efficiency)


@njit(cache=True, fastmath={"contract"}, error_model="numpy")
def _advance(
    carry: Floats,
    drive: tuple[float, ...],
    x: Floats,
    excitation: Floats,
    damping: float,
    stiffness: float,
    max_force: float,
    efficiency: float,
    dt: float,
    settle: int,
    history: Floats,
) -> tuple[float, float, float, float, float, float, float]:
    n = len(drive)  # the length of a tuple is known when compiling, so the loops unroll
    free = np.empty(n)
    # The PTO force and the motion that it causes within the step are solved together.
    feedback = 1 / (1 + damping * drive[1] + stiffness * drive[0])
    settled = generated = mechanical = peak = peak_force = 0.0
    lowest, highest = np.inf, -np.inf
    for k in range(excitation.size):
        for i in range(n):
            total = drive[i] * excitation[k]
            for j in range(n + 2):
                total += carry[i, j] * x[j]
            free[i] = total
        pto = -(damping * free[1] + stiffness * free[0]) * feedback
        pto = min(max(pto, -max_force), max_force)
        for i in range(n):
            x[i] = free[i] + drive[i] * pto
        x[n + 1], x[n] = x[n], excitation[k] + pto

        absorbed = -pto * x[1]
        power = generated_power(absorbed, efficiency)
        mechanical += absorbed
        generated += power
        peak, peak_force = max(peak, abs(x[0])), max(peak_force, abs(pto))
        if k >= settle:
            settled += power
            lowest, highest = min(lowest, x[0]), max(highest, x[0])
        if history.size:
            for i in range(n):
                history[k, i] = x[i]
            history[k, n] = pto
    mean_power = settled / (excitation.size - settle)
    return mean_power, lowest, highest, generated * dt, mechanical * dt, peak, peak_force
