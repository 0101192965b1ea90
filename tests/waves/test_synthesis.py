import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import correlate, welch

import wecnb
from wecnb.waves.synthesis import Excitation, WaveRecord

SEA = wecnb.Jonswap(hs=2, tp=9)
SEQUENCE = wecnb.SeaSequence([(SEA, 400), (wecnb.RegularWave(1, 8), 130), (SEA, 4000)])


@pytest.fixture(scope="module")
def record():
    return wecnb.elevation(SEA, 12 * 3600, seed=3).to_numpy()


def test_the_record_has_the_spectrum(record):
    frequency, density = welch(record, fs=10, nperseg=4096)
    band = (frequency > 0.09) & (frequency < 0.3)
    expected = 2 * np.pi * SEA.density(2 * np.pi * frequency[band])
    assert density[band] == pytest.approx(expected, rel=0.2)


def test_estimates_agree_with_the_spectrum_and_with_counted_crossings(record):
    state = wecnb.estimate_sea_state(record + 5, 0.1)
    crossings = np.sum((record[:-1] < 0) & (record[1:] >= 0))
    assert (state.hs, state.tz, state.te) == pytest.approx((2, SEA.tz, SEA.te), rel=0.01)
    assert state.tz == pytest.approx(12 * 3600 / crossings, rel=0.02)


def test_the_record_never_repeats(record):
    first = record[:10_000]
    assert np.abs(correlate(record[1000:], first, "valid")).max() < 0.5 * first @ first


def test_variance_is_kept_where_blocks_are_joined():
    middle_of_fade = [WaveRecord(SEA, 0.4, seed).read(4650, 4850)[0] for seed in range(200)]
    assert np.var(middle_of_fade) == pytest.approx(0.25, rel=0.1)


@pytest.mark.parametrize("sea", [SEA, wecnb.RegularWave(1, 8)])
def test_a_phase_lag_in_the_excitation_delays_the_force(sea):
    delay = Excitation(lambda omega: 3 * np.exp(-1j * omega * 2.0), (0, 100))
    elevation, force = WaveRecord(sea, 0.1, 0, delay).read(0, 5000)
    assert force[20:] == pytest.approx(3 * elevation[:-20], abs=1e-9)


@given(st.integers(-9000, 40_000), st.integers(1, 3000))
def test_reading_in_pieces_gives_the_same_waves(start, length):
    whole = WaveRecord(SEQUENCE, 0.1).read(start - 2000, start + length + 2000)
    piece = WaveRecord(SEQUENCE, 0.1).read(start, start + length)
    assert piece == pytest.approx(whole[:, 2000:-2000], abs=1e-12)


def test_the_waves_do_not_depend_on_the_sampling():
    coarse, fine = (wecnb.elevation(SEA, 600, 1, dt).to_numpy() for dt in (0.1, 0.02))
    assert coarse == pytest.approx(fine[::5], abs=1e-9)


def test_a_sequence_changes_smoothly_to_the_next_sea_state():
    waves = [(wecnb.RegularWave(1, 8), 402), (wecnb.RegularWave(2, 5), 400)]
    record = wecnb.elevation(wecnb.SeaSequence(waves), 800)
    assert record.loc[:300].max() == pytest.approx(1)
    assert record.loc[500:].max() == pytest.approx(2)
    assert record.diff().abs().max() <= 2 * (2 * np.pi / 5) * 0.1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wecnb.elevation(SEQUENCE, 5000), "duration = 5000 s .* at most 4530 s"),
        (lambda: wecnb.elevation(SEA, 100, seed=-1), "seed = -1"),
        (lambda: wecnb.elevation(SEA, 100, sample_time=0.3), "must divide 200 s"),
        (lambda: wecnb.elevation(SEA, 100, sample_time=2), "time step.* 2 s"),
        (lambda: wecnb.estimate_sea_state([0, 1, np.nan] * 9, 0.1), "no gaps"),
        (lambda: wecnb.estimate_sea_state(np.ones(99), 0.1), "constant"),
    ],
)
def test_bad_records_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
