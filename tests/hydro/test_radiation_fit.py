from dataclasses import replace

import numpy as np
import pytest

import wecnb
from wecnb.hydro.radiation import active_frequencies


@pytest.mark.parametrize("order", [4, 5, 6])
def test_the_fit_is_stable_passive_and_as_good_as_it_says(hydro, order):
    model = wecnb.fit_radiation(hydro, order)
    assert model.a.shape == (order, order)
    assert np.linalg.eigvals(model.a).real.max() < 0
    assert model.response(np.geomspace(1e-3, 1e3, 20_000)).real.min() >= 0
    omega = np.linspace(*model.band, 300)
    reactance = omega * (hydro.added_mass(omega) - hydro.added_mass_inf.item())
    kernel = hydro.radiation_damping(omega) + 1j * reactance
    misfit = np.sqrt(np.mean(abs(model.response(omega) - kernel) ** 2)) / abs(kernel).max()
    assert model.error == pytest.approx(misfit, rel=0.1)


def test_a_known_system_and_its_missing_added_mass_are_recovered():
    omega = np.linspace(0.05, 8, 160)
    kernel = 900j * omega / ((1j * omega) ** 2 + 0.8j * omega + 1.44)
    hydro = wecnb.Hydrodynamics(omega, 500 + kernel.imag / omega, kernel.real, np.ones(160))
    model = wecnb.fit_radiation(hydro, 2)
    assert np.poly(model.a) == pytest.approx([1, 0.8, 1.44], rel=1e-3)
    assert model.added_mass_inf == pytest.approx(500, rel=1e-3)


def test_an_active_model_is_detected():
    a, b = np.array([[0, 1.0], [-1, -1]]), np.array([0, 1.0])
    assert active_frequencies(a, b, np.array([0, 1.0])).size == 0
    assert active_frequencies(a, b, np.array([-0.01, 1.0])).size > 0


def test_a_bad_fit_is_refused(hydro):
    with pytest.raises(ValueError, match="order 2"):
        wecnb.fit_radiation(hydro, order=2)
    with pytest.raises(ValueError, match="order 5"):
        wecnb.fit_radiation(replace(hydro, damping_table=3 * hydro.damping_table))
