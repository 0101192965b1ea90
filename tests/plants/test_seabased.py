from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_simpson, quad, simpson, solve_ivp

import wecnb
from wecnb.plants.base import Stretch

DT = 0.05
SEA = wecnb.Jonswap(hs=2, te=6)


@pytest.fixture(scope="module")
def device():
    return wecnb.Seabased()


def storm(time):
    """A force in N that slackens the wire and reaches both end stops."""
    return np.tanh(time) ** 4 * (85e3 * np.sin(1.1 * time) + 30e3 * np.sin(2.3 * time))


def stretch(device, steps, damping, stiffness=0.0, **options):
    force = storm(DT * np.arange(-1, steps + 2))
    return Stretch(device.rest(), force, damping, stiffness, **options)


def overlap(d, x):
    if abs(x) >= (d.translator_length + d.stator_length) / 2:
        return 0
    if abs(x) <= (d.translator_length - d.stator_length) / 2:
        return 1
    return ((d.translator_length + d.stator_length) / 2 - abs(x)) / d.stator_length


def test_rest_is_an_equilibrium(device):
    response = device.advance(Stretch(device.rest(), np.zeros(203), 3e4, traces=True))
    assert not response.state.any()
    assert response.traces["tension"] == pytest.approx(8120 + 9810)


@pytest.mark.parametrize(("damping", "stiffness"), [(8e3, 0), (2e4, -1e4), (2e6, -1e6)])
def test_agrees_with_solve_ivp(device, damping, stiffness):
    d, radiation = device, device.radiation
    weight = d.translator_mass * d.g

    def derivative(time, state):
        z, dz, x, dx, *memory = state
        tension = max(0, d.preload + weight + d.wire_stiffness * (z - x))
        buoyancy = d.preload + weight - d.rho * d.g * np.pi * d.radius**2 * z
        on_float = storm(time) - radiation.c @ memory + buoyancy - tension
        on_translator = tension - weight - d.preload - d.spring_stiffness * x
        on_translator -= overlap(d, x) * (damping * dx + stiffness * x)
        if x > d.upper_stop:
            on_translator -= d.upper_stiffness * (x - d.upper_stop)
        if x < -d.lower_stop:
            on_translator -= d.lower_stiffness * (x + d.lower_stop)
        ddz = on_float / (d.float_mass + radiation.added_mass_inf)
        remembered = radiation.a @ memory + radiation.b * dz
        return [dz, ddz, dx, on_translator / d.translator_mass, *remembered]

    time = DT * np.arange(1, 201)
    exact = solve_ivp(
        derivative, (0, time[-1]), np.zeros(9), "LSODA", t_eval=time, rtol=1e-10, atol=1e-12
    ).y
    traces = device.advance(stretch(device, 200, damping, stiffness, traces=True)).traces
    assert (traces["tension"] == 0).any()
    if damping < 1e4:
        assert exact[2].min() < -d.lower_stop and exact[2].max() > d.upper_stop
    assert traces["float_displacement"] == pytest.approx(exact[0], abs=1e-4)
    assert traces["displacement"] == pytest.approx(exact[2], abs=1e-4)
    assert traces["velocity"] == pytest.approx(exact[3], abs=2e-3)
    assert traces["radiation_force"] == pytest.approx(-radiation.c @ exact[4:], abs=2)


def test_energy_balances_through_slack_and_both_stops(device):
    d, request = device, stretch(device, 600, 8e3, traces=True)
    response = d.advance(request)
    t = pd.DataFrame(response.traces)
    z, x = t.float_displacement, t.displacement
    assert (t.tension == 0).any() and x.max() > d.upper_stop and x.min() < -d.lower_stop
    stored = (
        (d.float_mass + d.radiation.added_mass_inf) * t.float_velocity**2
        + d.translator_mass * t.velocity**2
        + d.rho * d.g * np.pi * d.radius**2 * z**2
        + d.spring_stiffness * x**2
        + d.upper_stiffness * np.maximum(x - d.upper_stop, 0) ** 2
        + d.lower_stiffness * np.minimum(x + d.lower_stop, 0) ** 2
        + (t.tension**2 - d.rest_tension**2) / d.wire_stiffness
    ) / 2 - d.rest_tension * (z - x)
    supplied = (request.force[2:-1] + t.radiation_force) * t.float_velocity
    imbalance = cumulative_simpson(supplied - t.power, dx=DT, initial=0) - stored
    assert np.abs(imbalance).max() < 2e-3 * response.energy
    # The energy is integrated at the fine step, so it balances more closely than the samples.
    assert simpson(supplied, dx=DT) - stored.iloc[-1] == pytest.approx(response.energy, rel=2e-4)


@pytest.mark.parametrize(("period", "damping", "stiffness"), [(6, 3e4, 0), (3, 1e4, 2e4)])
def test_small_waves_give_the_linear_two_body_power(device, period, damping, stiffness):
    d, wave = device, wecnb.RegularWave(0.1, period)
    w, k, hydro = wave.omega, d.wire_stiffness, d.hydro
    floating = d.rho * d.g * np.pi * d.radius**2 - w**2 * (d.float_mass + hydro.added_mass(w))
    floating += 1j * w * hydro.radiation_damping(w)
    sliding = d.spring_stiffness + stiffness - w**2 * d.translator_mass + 1j * w * damping
    _, x = np.linalg.solve([[floating + k, -k], [-k, sliding + k]], [0.1 * hydro.excitation(w), 0])
    found = wecnb.power_map(d, wave, damping, stiffness, duration=60, startup=120).iloc[0]
    assert found.mean_power == pytest.approx(damping * abs(w * x) ** 2 / 2, rel=3e-3)
    assert found.highest == pytest.approx(abs(x), rel=3e-3)


def test_the_summary_matches_the_traces(device):
    response = device.advance(stretch(device, 500, 3e4, settle=380, traces=True))
    t = pd.DataFrame(response.traces)
    assert response.mean_power == pytest.approx(simpson(t.power[379:], dx=DT) / 6, rel=2e-3)
    assert response.highest == pytest.approx(t.displacement[379:].max(), abs=1e-3)
    assert response.lowest == pytest.approx(t.displacement[379:].min(), abs=1e-3)
    assert response.peak_displacement == pytest.approx(t.displacement.abs().max(), abs=5e-3)
    assert response.peak_displacement > max(response.highest, -response.lowest) + 0.01
    assert 1 <= response.peak_force / t.pto_force.abs().max() < 1.05


requests = st.tuples(
    st.integers(1, 150),
    st.floats(0, 0.99),
    st.floats(0, 1e5) | st.floats(0, 5e6),
    st.floats(-1e6, 1e6),
    st.booleans(),
)


@given(st.lists(requests, min_size=1, max_size=19))
def test_a_result_is_the_same_to_the_bit_in_any_batch(device, batch):
    stretches = [
        stretch(device, steps, damping, stiffness, settle=int(share * steps), traces=traces)
        for steps, share, damping, stiffness, traces in batch
    ]
    for request, together in zip(stretches, device.advance_together(stretches), strict=True):
        np.testing.assert_equal(vars(together), vars(device.advance(request)))


def test_an_ensemble_repeats_single_runs(device):
    def learners():
        return [wecnb.Sarsa(), wecnb.LSPI(update_every=3), wecnb.QLearning()]

    runs = wecnb.ensemble(device, SEA, learners(), 1200, [4, 4, 5], startup=50, workers=1)
    for run, learner in zip(runs, learners(), strict=True):
        alone = wecnb.simulate(device, SEA, learner, 1200, run.seed, startup=50)
        pd.testing.assert_frame_equal(run.horizons, alone.horizons, check_exact=True)


@pytest.mark.parametrize("damping", [0, 1.25e6, 2.5e6, 5e6])
@pytest.mark.parametrize("stiffness", [-7e8, -1e6, 4e7, 7e8])
def test_every_accepted_gain_is_stable(device, damping, stiffness):
    response = device.advance(stretch(device, 600, damping, stiffness))
    # A negative spring hurls the translator out of the stator, doing the work ∫ A_fac k x dx.
    work = max(-stiffness, 0) * quad(lambda x: overlap(device, x) * x, 0, 2)[0]
    assert response.peak_displacement < 2 + np.sqrt(2 * work / device.lower_stiffness)


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        ((6e6, 0), r"stable stepping at time_step = 0.002 s, damping = 6e\+06 N s/m.*most 5e\+06"),
        ((0, -1e10), r"stiffness = -1e\+10 N/m"),
        ((np.nan, 0), "damping = nan N s/m"),
    ],
)
def test_unstable_gains_are_refused(device, gains, message):
    with pytest.raises(ValueError, match=message):
        device.advance(stretch(device, 10, *gains))


def test_a_shorter_step_admits_larger_gains_and_changes_little(device):
    fine = replace(device, time_step=0.0005)
    assert fine.advance(stretch(fine, 100, 1e7)).energy > 0
    energies = [d.advance(stretch(d, 600, 3e4)).energy for d in (device, fine)]
    assert energies[0] == pytest.approx(energies[1], rel=1e-5)


def test_a_force_with_a_gap_is_refused(device):
    with pytest.raises(ValueError, match="not finite"):
        device.advance(Stretch(device.rest(), np.r_[np.zeros(9), np.nan, np.zeros(9)], 3e4))


@pytest.mark.parametrize(
    ("parameter", "message"),
    [
        ({"translator_mass": 0}, "translator_mass = 0 kg"),
        ({"preload": -1}, "preload = -1 N"),
        ({"radius": -1}, "radius = -1 m"),
        ({"translator_length": 1}, "at least 1.264 m"),
        ({"time_step": 0.003}, "must divide 0.05 s"),
        ({"wire_stiffness": 1e9}, "time_step = 0.002 s"),
    ],
)
def test_bad_parameters_are_named(parameter, message):
    with pytest.raises(ValueError, match=message):
        wecnb.Seabased(**parameter)
