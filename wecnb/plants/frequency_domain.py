"""The steady state of a linear point absorber, in closed form."""

import numpy as np
from numpy.typing import ArrayLike

from wecnb.checks import Floats, require
from wecnb.hydro.coefficients import Hydrodynamics
from wecnb.waves.spectra import SteadySea, require_covered, require_steady


def steady_power(
    hydro: Hydrodynamics,
    sea: SteadySea,
    damping: ArrayLike,
    stiffness: ArrayLike = 0.0,
    *,
    friction: float = 0.0,
    delay: float = 0.0,
) -> Floats:
    """Mean absorbed power in W, ``Σ ½ Re Z_pto |a X|² / |Z + Z_pto|²``, with no limits.

    Parameters
    ----------
    hydro : Hydrodynamics
        One degree of freedom.
    sea : RegularWave or Spectrum
    damping, stiffness : array
        The PTO's gains in N s/m and N/m. They broadcast against each other.
    friction : float
        A linear loss, in N s/m.
    delay : float
        The time by which the PTO force lags the motion, in s.
    """
    hydro.require_single("steady_power")
    require_steady(sea)
    require_covered(sea, *hydro.band)
    for name, value in [("damping", np.min(damping)), ("friction", friction)]:
        require(name, value, "N s/m", at_least=0)
    require("stiffness", np.min(stiffness), "N/m", above=-hydro.needed("stiffness")[0, 0])
    require("delay", delay, "s", at_least=0)
    omega, variance = sea.components()
    known = (omega >= hydro.band[0]) & (omega <= hydro.band[1])
    omega, variance = omega[known], variance[known]
    load = np.asarray(damping)[..., None] + np.asarray(stiffness)[..., None] / (1j * omega)
    load = load * np.exp(-1j * omega * delay)
    velocity = hydro.excitation(omega) / (hydro.impedance(omega) + friction + load)
    return (load.real * np.abs(velocity) ** 2) @ variance
