"""A device at a site: its power in every sea state, and the seas of a month."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from wecnb.checks import Complexes, Floats, require, require_count
from wecnb.control.galerkin import InfeasibleLimitsError, passive_impedance
from wecnb.control.optimal import IRREGULAR_OVERTONES, optimal_control
from wecnb.control.periodic_wave import PeriodicWave, periodic_wave
from wecnb.hydro.coefficients import Hydrodynamics
from wecnb.waves.occurrence import record_hours
from wecnb.waves.records import recorded_sea
from wecnb.waves.spectra import Jonswap, SeaSequence, Spectrum, require_covered
from wecnb.waves.synthesis import CONTROL_STREAM, Seed, random_stream

HOUR = 3600.0  # s
COLUMNS = (
    *("resistive", "reactive", "optimal"),
    *("resistive_damping", "reactive_damping", "reactive_stiffness"),
)


def power_matrix(
    hydro: Hydrodynamics,
    occurrence: pd.DataFrame,
    *,
    max_force: float,
    max_displacement: float,
    friction: float = 0.0,
    configuration: ArrayLike | None = None,
    gamma: float = 3.3,
    waves: int = 30,
    seed: int = 0,
) -> pd.DataFrame:
    """The power that resistive, reactive and optimal control absorb in each sea state of a site.

    All three meet the same periodic wave within the same limits, through a lossless PTO.

    Parameters
    ----------
    hydro : Hydrodynamics
    occurrence : DataFrame
        From `occurrence_table`. Sea states of zero hours are left out.
    max_force, max_displacement : float
        Limits at the PTO, in N and m. Fixed gains must keep them without clipping the force.
    friction : float
        A linear loss on each degree of freedom, in N s/m.
    configuration : (n,) array, optional
        How the one PTO acts on n degrees of freedom: ``[1, -1]`` for a self-reacting pair.
    gamma : float
        The peak enhancement of the JONSWAP spectrum.
    waves : int
        The period of the wave, in energy periods.
    seed : int
        Fixes the phases of the waves, which differ from one sea state to the next.

    Returns
    -------
    DataFrame
        A row for each ``hm0`` and ``te``: its ``hours``; the mean power in W under ``resistive``,
        ``reactive`` and ``optimal`` control; and ``resistive_damping``, ``reactive_damping``
        (N s/m) and ``reactive_stiffness`` (N/m). Where a method cannot keep the limits its power
        is 0 and its gains NaN. Where the coefficients do not span the spectrum, ``covered`` is
        false and all of these are NaN. Where `optimal_control` warns or fails, ``doubtful`` is true
        and one warning says why; if it fails, the reactive power stands in.
    """
    require("max_force", max_force, "N", above=0, infinite=True)
    require("max_displacement", max_displacement, "m", above=0, infinite=True)
    require("friction", friction, "N s/m", at_least=0)
    require_count("waves", waves, at_least=15, at_most=300)
    layout = np.ravel(1.0 if configuration is None else configuration).astype(float)
    if layout.size != len(hydro.dofs):
        raise ValueError(
            f"configuration = {configuration!r} is not allowed: it needs a number for each of "
            f"{hydro.dofs}. Choose one with hydro.select, or give [1, -1] for a self-reacting pair."
        )
    require_count("seed", seed, at_least=0)
    limits = {"max_force": max_force, "max_displacement": max_displacement}
    hours = occurrence.stack().rename_axis(["hm0", "te"]).loc[lambda hours: hours > 0]
    if hours.empty:
        raise ValueError("The occurrence table is empty: some sea state needs more than 0 hours.")
    rows, doubts = [], []
    for hm0, te in hours.index:
        row, doubt = [np.nan] * len(COLUMNS), ""
        if covers(hydro, sea := Jonswap(hs=hm0, te=te, gamma=gamma)):
            # Phases of its own in each sea state, so that luck averages out over the year.
            phases = (seed, round(1000 * hm0), round(1000 * te))
            wave = periodic_wave(sea, waves * te, phases, hydro.band)
            wave = replace(wave, amplitudes=wave.amplitudes[: IRREGULAR_OVERTONES * waves])
            row, doubt = _three_controls(hydro, wave, layout, friction, limits)
        rows.append(row)
        doubts.append(doubt)
    doubtful = np.array(doubts) != ""
    if doubtful.any():
        warnings.warn(
            f"The optimal power is doubtful in {doubtful.sum()} sea states, which hold "
            f"{hours[doubtful].sum() / hours.sum():.0%} of the hours. In the most common: "
            f"{doubts[np.argmax(doubtful * hours.to_numpy())]}",
            stacklevel=2,
        )
    matrix = pd.DataFrame(rows, hours.index, COLUMNS)
    return matrix.assign(hours=hours, covered=matrix["optimal"].notna(), doubtful=doubtful)


def _three_controls(
    hydro: Hydrodynamics,
    wave: PeriodicWave,
    layout: Floats,
    friction: float,
    limits: dict[str, Any],
) -> tuple[list[float], str]:
    linear = _LinearResponse.of(hydro, wave.amplitudes, wave.period, layout, friction)
    resistive = linear.best([0.0], **limits)
    reactive = max(resistive, linear.best(linear.stiffnesses(), **limits))
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        try:
            optimal = optimal_control(
                hydro, wave.amplitudes, period=wave.period, harmonics=wave.amplitudes.size,
                friction=friction, configuration=layout, **limits,
            ).mean_power  # fmt: skip
        except InfeasibleLimitsError:
            optimal = 0.0
        except (ValueError, RuntimeError) as error:
            optimal = reactive[0]  # known to be within reach
            warnings.warn(str(error), stacklevel=1)
    row = [resistive[0], reactive[0], max(optimal, 0.0), resistive[1], *reactive[1:]]
    return row, str(doubts[0].message) if doubts else ""


@dataclass(frozen=True, eq=False)
class _LinearResponse:
    """The steady state across the PTO: velocity = free_velocity + admittance · force."""

    omega: Floats
    admittance: Complexes
    free_velocity: Complexes
    buoyancy: float  # a PTO stiffness below minus this is unstable

    @classmethod
    def of(
        cls, hydro: Hydrodynamics, wave: Complexes, period: float, layout: Floats, friction: float
    ) -> "_LinearResponse":
        omega = 2 * np.pi / period * np.arange(1, wave.size + 1)
        known = np.clip(omega, *hydro.band)  # the wave has no amplitude outside the band
        impedance = passive_impedance(hydro, known, friction * np.eye(layout.size))[0]
        across: Any = layout @ np.linalg.inv(impedance)
        force = wave[:, None] * hydro.excitation(known).reshape(wave.size, -1)
        stiffness = hydro.needed("stiffness")
        floats = np.linalg.eigvalsh(stiffness)[0] > 0
        buoyancy = 1 / (layout @ np.linalg.solve(stiffness, layout)) if floats else 0.0
        return cls(omega, across @ layout, np.sum(across * force, axis=1), float(buoyancy))

    @property
    def typical(self) -> tuple[float, float]:
        """The frequency (rad/s) and the size of the impedance (N s/m) where the force lies."""
        weights = np.abs(self.free_velocity / self.admittance) ** 2
        omega, size = np.average([self.omega, 1 / np.abs(self.admittance)], 1, weights)
        return omega, size

    def stiffnesses(self) -> Floats:
        """PTO stiffnesses in N/m, from nearly unstable to well above what resonance could need."""
        softest, stiffest = -0.98 * self.buoyancy, 2 * np.prod(self.typical)
        return np.r_[
            np.linspace(softest, 0, 10, endpoint=False), np.linspace(0, 1, 7) ** 2 * stiffest
        ]

    def best(
        self, stiffnesses: ArrayLike, max_force: float, max_displacement: float
    ) -> tuple[float, float, float]:
        """Power, damping and stiffness of the best gains, by grids that close in on them."""

        def score(damping: Floats, stiffness: Floats) -> Floats:
            load = damping[..., None] + stiffness[:, None, None] / (1j * self.omega)
            velocity = self.free_velocity / (1 + self.admittance * load)
            used = np.maximum(
                _peak(load * velocity) / max_force,
                _peak(velocity / (1j * self.omega)) / max_displacement,
            )
            # Within the limits, the power. Beyond them, the least excess leads back.
            return np.where(used <= 1, damping * np.sum(np.abs(velocity) ** 2, -1) / 2, -used)

        # The best gains lie on a limit's slanting edge, so each stiffness needs its own search.
        stiffness = np.unique(stiffnesses)
        for _ in range(3):
            damping = np.full((stiffness.size, 1), self.typical[1])
            for ratio, count in [(100, 19), (1.67, 7), (1.19, 7), (1.06, 7), (1.02, 7)]:
                damping = damping * np.geomspace(1 / ratio, ratio, count)
                scores = score(damping, stiffness)
                damping = np.take_along_axis(damping, scores.argmax(axis=1)[:, None], axis=1)
            top = int(scores.max(axis=1).argmax())
            found = (scores[top].max(), damping[top, 0], stiffness[top])
            around = top + np.linspace(-2 / 3, 2 / 3, 5)
            stiffness = np.unique(np.interp(around, range(stiffness.size), stiffness))
        return found if found[0] >= 0 else (0.0, np.nan, np.nan)


def _peak(amplitudes: Complexes) -> Floats:
    size = fft.next_fast_len(12 * amplitudes.shape[-1], real=True)
    series = fft.irfft(np.insert(amplitudes.astype(np.complex64), 0, 0, axis=-1), size)
    return np.abs(series).max(axis=-1) * (size / 2)


def covers(hydro: Hydrodynamics, sea: Spectrum) -> bool:
    """Whether the coefficients span enough of the spectrum to be used in it."""
    try:
        require_covered(sea, *hydro.band)
    except ValueError:
        return False
    return True


def froude_scaled(hydro: Hydrodynamics, scale: float) -> Hydrodynamics:
    """The coefficients, in translation, of the same shape and water `scale` times as large."""
    require("scale", scale, above=0)
    powers = {"omega": -0.5, "depth": 1, "excitation_table": 2, "stiffness": 2}
    powers |= {"damping_table": 2.5, "added_mass_table": 3, "added_mass_inf": 3, "mass": 3}
    known = {name: value for name in powers if (value := getattr(hydro, name)) is not None}
    return replace(hydro, **{name: value * scale ** powers[name] for name, value in known.items()})


def recorded_seas(records: xr.Dataset, hydro: Hydrodynamics, days: float) -> SeaSequence:
    """The first `days` of a buoy's records, hour by hour, or all of them if there are fewer.

    Gaps are closed up. So are calms, and seas that the coefficients do not span.
    """
    require("days", days, at_least=1 / 24)
    complete = records.isel(time=records["complete"].values)
    ends = record_hours(complete)["hours"].cumsum().to_numpy()
    seas: list[Spectrum] = []
    for row in np.searchsorted(ends, np.arange(0.5, ends[-1])):
        record = complete.isel(time=row)
        if record["hm0"] > 0 and covers(hydro, sea := recorded_sea(record)):
            seas.append(sea)
        if len(seas) >= 24 * days:
            break
    if not seas:
        raise ValueError(
            "The records hold not one hour of waves within the computed frequencies, "
            f"{hydro.band[0]:.3g} to {hydro.band[1]:.3g} rad/s."
        )
    return SeaSequence((sea, HOUR) for sea in seas)


def wandering_seas(hours: pd.Series, days: float, seed: Seed = 0) -> SeaSequence:
    """JONSWAP seas that wander over `hours`, a Series by Hm0 and Te, with a step every 3 h.

    Each step tries a neighbouring bin, and accepts it with the ratio of their hours (Metropolis'
    rule). In the long run each bin is then visited in proportion to its hours.
    """
    require("days", days, at_least=1 / 8)
    table = hours.unstack(fill_value=0)
    weights, rng = np.pad(table.to_numpy(), 1), random_stream(seed, CONTROL_STREAM, 0)
    here = np.unravel_index(weights.argmax(), weights.shape)
    seas = []
    for _ in range(round(8 * days)):
        seas.append(Jonswap(hs=table.index[here[0] - 1], te=table.columns[here[1] - 1]))
        there = tuple(here + rng.choice([(1, 0), (-1, 0), (0, 1), (0, -1)]))
        here = there if rng.random() * weights[here] < weights[there] else here
    return SeaSequence((sea, 3 * HOUR) for sea in seas)
