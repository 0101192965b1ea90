import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import gamma

import wecnb


def test_bretschneider_is_the_closed_form():
    omega, peak = np.linspace(0.4, 3, 50), 2 * np.pi / 9
    expected = 5 / 16 * 2**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    sea = wecnb.Bretschneider(hs=2, tp=9)
    assert sea.density(omega) == pytest.approx(expected, rel=1e-4)
    assert sea.te == pytest.approx(9 * gamma(1.25) / 1.25**0.25, rel=1e-4)
    assert sea.tz == pytest.approx(9 / (1.25 * np.pi) ** 0.25, rel=1e-3)


@given(st.floats(0.1, 10), st.floats(3, 20), st.floats(1, 7), st.sampled_from(["te", "tz"]))
def test_a_spectrum_has_the_height_and_period_it_was_given(hs, period, enhancement, kind):
    sea = wecnb.Jonswap(hs, gamma=enhancement, **{kind: period})
    peak = 2 * np.pi / sea.tp
    m = {
        n: quad(lambda w, n=n: w**n * sea.density(w), 0.01, 100 * peak, points=[peak, 3 * peak])[0]
        for n in (-1, 0, 2)
    }
    periods = {"te": 2 * np.pi * m[-1] / m[0], "tz": 2 * np.pi * np.sqrt(m[0] / m[2])}
    assert 4 * np.sqrt(m[0]) == pytest.approx(hs, rel=1e-3)
    assert periods[kind] == pytest.approx(period, rel=2e-3)


def test_variances_of_two_wave_systems_add():
    assert (wecnb.Jonswap(3, 14) + wecnb.Jonswap(4, 6)).state.hs == pytest.approx(5, rel=1e-3)


def test_a_measured_spectrum_is_zero_outside_its_table():
    sea = wecnb.MeasuredSpectrum([0.5, 1.0, 1.5], [0, 2, 0])
    assert sea.state.hs == pytest.approx(4, rel=1e-4)
    assert list(sea.density([0.4, 0.75, 2])) == [0, 1, 0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wecnb.RegularWave(1, -8), "period = -8 s .* above 0 s"),
        (lambda: wecnb.RegularWave(float("nan"), 8), "amplitude = nan m"),
        (lambda: wecnb.RegularWave("1", 8), "amplitude = '1' m"),
        (lambda: wecnb.Jonswap(2, te=0), "te = 0 s"),
        (lambda: wecnb.Jonswap(2), "exactly one of tp, te and tz"),
        (lambda: wecnb.Jonswap(2, 9, tz=7), "exactly one of tp, te and tz"),
        (lambda: wecnb.MeasuredSpectrum([1, 2], [1, np.nan]), "finite density"),
        (lambda: wecnb.SeaSequence([]), "at least one"),
        (lambda: wecnb.SeaSequence([(wecnb.Jonswap(2, 9), 3)]), "segment 0 = 3 s"),
    ],
)
def test_bad_seas_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
