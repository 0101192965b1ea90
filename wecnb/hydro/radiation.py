"""A stable, passive state-space model of the radiation memory."""

from dataclasses import dataclass, replace

import daqp
import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.linalg import block_diag
from scipy.ndimage import median_filter
from scipy.optimize import least_squares
from scipy.signal import ss2tf

from wecnb.checks import Complexes, Floats, require, require_count
from wecnb.hydro.coefficients import Hydrodynamics


@dataclass(frozen=True, eq=False)
class RadiationModel:
    """The system ẋ = a x + b ż, whose output c·x stands for the convolution of K with ż.

    Attributes
    ----------
    a, b, c : array
        State matrix, input vector and output vector.
    added_mass_inf : float
        A∞ in kg: that of the coefficients or, if they have none, the fitted one.
    error : float
        Root-mean-square misfit of K(iω) over `band`, as a share of its peak magnitude.
    band : (float, float)
        The frequencies fitted, in rad/s.
    """

    a: Floats
    b: Floats
    c: Floats
    added_mass_inf: float
    error: float
    band: tuple[float, float]

    def response(self, omega: ArrayLike) -> Complexes:
        """K(iω) = c (iωI − a)⁻¹ b ≈ B(ω) + iω(A(ω) − A∞), in N s/m."""
        return _states(self.a, self.b, np.asarray(omega, dtype=float)) @ self.c


def fit_radiation(hydro: Hydrodynamics, order: int = 5, tolerance: float = 0.02) -> RadiationModel:
    """Fit K(iω) = B + iω(A − A∞) with `order` states, keeping Re K ≥ 0 and K(0) = 0.

    The poles are searched among stable ones. For given poles the best passive output vector
    is a small quadratic program. Isolated spikes in the coefficients are left out. If the error
    is above `tolerance`, so is more and more of the tail, where irregular frequencies lie: see
    the model's `band`. Raises ValueError if that is not enough.
    """
    hydro.require_single("A radiation model")
    require_count("order", order, at_least=2, at_most=12)
    require("tolerance", tolerance, above=0)
    if hydro.damping_table.max() <= 0:
        raise ValueError("The radiation damping is nowhere above 0 N s/m: there is nothing to fit.")
    hydro = _without_spikes(hydro)
    bands, peak = _radiating_bands(hydro)
    errors = []
    for band in bands:
        model, passive = _fit_band(hydro, order, band, peak)
        if passive and model.error <= tolerance:
            return model
        errors.append(model.error)
    raise ValueError(
        f"No passive radiation model of order {order} is within the tolerance of "
        f"{tolerance:.2%}: the best misses by {min(errors):.2%} of the peak. Raise the order, or "
        "look for spikes (irregular frequencies) in the coefficients."
    )


def _fit_band(
    hydro: Hydrodynamics, order: int, band: tuple[float, float], peak: float
) -> tuple[RadiationModel, bool]:
    omega = np.linspace(*band, 120)
    known = hydro.added_mass_inf
    reference = float(hydro.added_mass(band[1]) if known is None else known[0, 0])
    kernel = hydro.radiation_damping(omega) + 1j * omega * (hydro.added_mass(omega) - reference)
    scale = np.abs(kernel).max()
    problem = _Fit(omega / peak, kernel / scale, fit_mass=known is None)

    # Poles are a log frequency and a log damping ratio for each pair, then a real one if odd.
    starts = [
        np.log([*(v for w in spread for v in (w, zeta)), *([1.0] * (order % 2))])
        for low, high, zeta in [(0.8, 1.3, 0.4), (0.6, 2.5, 0.7)]
        for spread in [np.geomspace(low, high, order // 2)]
    ]
    # Within the band a much faster pole acts as a mass, and would be confused with a fitted A∞.
    fastest = np.log([max(band[1] / peak, 2.6), 1.0]) if known is None else [3.5]
    bounds = (-3.5, np.resize(fastest, order))
    searches = [least_squares(problem.misfit, x, bounds=bounds, max_nfev=60) for x in starts]
    poles = min(searches, key=lambda search: search.cost).x
    a, b = _modal_form(poles)
    for _ in range(20):
        weights = problem.solve(poles)[0]
        if not (active := active_frequencies(a, b, weights[:order])).size:
            break
        problem.checked = np.concatenate([problem.checked, active])
    error = float(np.linalg.norm(problem.misfit(poles)) / np.sqrt(omega.size))
    mass = float(reference + (weights[order] * scale / peak if known is None else 0.0))
    model = RadiationModel(peak * a, peak * b, scale * weights[:order], mass, error, band)
    return model, not active.size


def active_frequencies(a: Floats, b: Floats, c: Floats) -> Floats:
    """One frequency in each interval where Re K(iω) < 0; none if the model is passive."""
    numerator, denominator = ss2tf(a, b[:, None], c[None], 0)
    powers = np.arange(b.size + 1)
    top = Polynomial(numerator[0, ::-1] * 1j**powers)
    bottom = Polynomial(denominator[::-1] * (-1j) ** powers)
    # Re K has the sign of an even polynomial, so it can change sign only at that one's roots.
    roots = Polynomial((top * bottom).coef.real[::2]).roots().real
    edges = np.sqrt(np.sort(roots[roots > 1e-9]))
    edges = np.concatenate([edges[:1] / 4, edges, 4 * edges[-1:]]) if edges.size else np.ones(2)
    between = np.sqrt(edges[1:] * edges[:-1])
    return between[(_states(a, b, between) @ c).real < 0]


def _without_spikes(hydro: Hydrodynamics) -> Hydrodynamics:
    # A spike stands far from its neighbours' median, for the steps that are usual around it.
    keep = np.ones(hydro.omega.size, dtype=bool)
    damping = hydro.damping_table.ravel()
    visible = 0.02 * median_filter(damping, 5).max()
    for values, weight in [(damping, 1.0), (hydro.added_mass_table.ravel(), hydro.omega)]:
        height = np.abs(values - median_filter(values, 5, mode="nearest"))
        step = median_filter(np.abs(np.gradient(values)), 15)
        keep &= (height < 4 * step) | (height * weight <= visible)
    names = ("omega", "added_mass_table", "damping_table", "excitation_table")
    return replace(hydro, **{name: getattr(hydro, name)[keep] for name in names})


def _radiating_bands(hydro: Hydrodynamics) -> tuple[list[tuple[float, float]], float]:
    # Past the point where the damping has died away, computed values are mostly noise.
    omega = hydro.omega
    smooth = median_filter(hydro.damping_table.ravel(), 5, mode="constant")
    top = int(smooth.argmax())
    tail = smooth[top:] / (smooth[top] or 1.0)
    faded = np.flatnonzero(tail < 0.01)
    widest = min(omega[-1], 1.25 * omega[top + faded[0]]) if faded.size else omega[-1]
    ends = [widest]
    if not np.any(tail[np.argmax(tail < 0.25) :] > 0.5):  # a second large hump is not noise
        cuts = [omega[top + np.argmax(tail < share)] for share in (0.05, 0.15, 0.25)]
        ends += [cut for cut in cuts if omega[top] < cut < widest]
    return [(float(omega[0]), float(end)) for end in ends], float(omega[max(top, 1)])


def _modal_form(poles: Floats) -> tuple[Floats, Floats]:
    values = np.exp(poles)
    pairs = values[: values.size // 2 * 2].reshape(-1, 2)
    blocks = [[[0, w], [-w, -2 * zeta * w]] for w, zeta in pairs]
    inputs = [v for w, _ in pairs for v in (0, w)]
    if values.size % 2:
        blocks.append([[-values[-1]]])
        inputs.append(values[-1])
    return block_diag(*blocks), np.array(inputs)


def _states(a: Floats, b: Floats, omega: Floats) -> Complexes:
    system = 1j * omega[..., None, None] * np.eye(b.size) - a
    return np.linalg.solve(system, b[:, None].astype(complex))[..., 0]


class _Fit:
    """The linear half of the fit, in units of the peak frequency and the peak of |K|."""

    def __init__(self, omega: Floats, kernel: Complexes, fit_mass: bool) -> None:
        self.omega, self.fit_mass = omega, fit_mass
        self.target = np.concatenate([kernel.real, kernel.imag])
        self.checked: Floats = np.geomspace(0.02, 50, 80)

    def misfit(self, poles: Floats) -> Floats:
        weights, basis = self.solve(poles)
        return basis @ weights - self.target

    def solve(self, poles: Floats) -> tuple[Floats, Floats]:
        a, b = _modal_form(poles)
        columns = _states(a, b, self.omega)
        rows = _states(a, b, np.concatenate([[0.0], self.checked])).real
        # Once K(0) = 0, Re K falls as ω² and as ω⁻² at the two ends: compare like with like.
        w = self.checked[:, None]
        rows[1:] = (rows[1:] - rows[0] / (1 + w**4)) * (w**2 + w**-2)
        if self.fit_mass:
            columns = np.column_stack([columns, 1j * self.omega])
            rows = np.pad(rows, ((0, 0), (0, 1)))
        basis = np.vstack([columns.real, columns.imag])
        hessian = basis.T @ basis + 1e-8 * np.eye(basis.shape[1])
        lower, upper = np.full(len(rows), 1e-4), np.full(len(rows), 1e30)
        sense = np.zeros(len(rows), dtype=np.intc)
        lower[0], upper[0], sense[0] = 0, 0, 5  # daqp's code for an equality
        weights, _, status, _ = daqp.solve(
            hessian, -basis.T @ self.target, np.ascontiguousarray(rows), upper, lower, sense
        )
        return (np.asarray(weights) if status > 0 else np.zeros(basis.shape[1])), basis
