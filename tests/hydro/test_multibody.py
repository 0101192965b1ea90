import numpy as np
import pytest
from scipy.special import j0

import wecnb

OMEGA = np.array([0.5, 0.7, 0.9])
WAVE = wecnb.RegularWave(1, 2 * np.pi / 0.7)


@pytest.fixture(scope="module")
def pair():
    return wecnb.float_and_spar(6, 2, 2.5, 25, omega=OMEGA)


def test_each_body_of_the_pair_obeys_haskind(pair):
    theory = OMEGA[:, None] ** 3 * abs(pair.excitation_table) ** 2 / (2 * pair.rho * pair.g**3)
    assert np.allclose(np.diagonal(pair.damping_table, axis1=1, axis2=2), theory, rtol=0.01)
    assert np.allclose(pair.damping_table, pair.damping_table.mT, rtol=0.01)


def test_the_pair_floats_and_follows_long_waves():
    pair = wecnb.float_and_spar(6, 2, 2.5, 25, omega=[0.03, 0.04], resolution=4)
    assert pair.mass.sum() == pytest.approx(1025 * np.pi * (36 * 2 + 2.5**2 * 23))
    assert np.allclose(pair.excitation(0.03), np.diag(pair.stiffness), rtol=0.01)


def test_one_pto_between_the_pair_captures_a_wavelength_over_two_pi(pair):
    best = wecnb.optimal_control(pair, wecnb.RegularWave(1, 2 * np.pi / 0.9), configuration=[1, -1])
    assert best.mean_power == pytest.approx(pair.rho * pair.g**3 / (4 * 0.9**3), rel=0.01)


@pytest.mark.parametrize("angle", [0, np.pi / 2])
def test_two_small_buoys_interact_as_point_absorbers(angle):
    coarse = {"omega": OMEGA, "resolution": 3}
    second = 40 * np.array([np.cos(angle), np.sin(angle)])
    array = wecnb.cylinder_array(2, 3, [(0, 0), second], **coarse)
    alone = wecnb.optimal_control(wecnb.cylinder(2, 3, **coarse), WAVE).mean_power
    kd = 40 * 0.7**2 / array.g
    theory = (1 - j0(kd) * np.cos(kd * np.cos(angle))) / (1 - j0(kd) ** 2)
    assert wecnb.optimal_control(array, WAVE).mean_power == pytest.approx(2 * alone * theory, 0.01)
    lag = np.angle(array.excitation(0.7)[0] / array.excitation(0.7)[1])
    assert lag == pytest.approx(kd * np.cos(angle), abs=0.03)


def test_impossible_shapes_are_refused():
    with pytest.raises(ValueError, match="spar_radius = 7 m"):
        wecnb.float_and_spar(6, 2, 7, 25)
    with pytest.raises(ValueError, match="spar_draught = 1 m"):
        wecnb.float_and_spar(6, 2, 2, 1)
    with pytest.raises(ValueError, match="depth = 20 m"):
        wecnb.float_and_spar(6, 2, 2, 25, depth=20)
    for positions in [(0, 0), (5, 0)], [0, 40], [], [(0, np.nan)]:
        with pytest.raises(ValueError, match="at least 8.8 m apart"):
            wecnb.cylinder_array(4, 10, positions)
