import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env

import wecnb
from wecnb.environment import HorizonEnv

SEA = wecnb.Jonswap(hs=2, te=7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("stiffness_range", [None, (-1e4, 0)])
def test_gymnasium_accepts_both_plants(plant, stiffness_range):
    for device in (plant, wecnb.Seabased()):
        environment = HorizonEnv(device, SEA, 1800, (0, 1e5), stiffness_range, startup=60)
        check_env(environment, skip_render_check=True)


def test_an_episode_is_the_run_that_simulate_gives(plant):
    environment = HorizonEnv(plant, SEA, 3600, (0, 4e5), (-2e5, 0))
    environment.reset(seed=7)
    rewards, over = [], False
    while not over:
        _, reward, _, over, _ = environment.step(np.array([0.5, 0]))
        rewards.append(reward)
    run = wecnb.simulate(plant, SEA, wecnb.FixedGains(3e5, -1e5), 3600, seed=7)
    assert rewards == pytest.approx(list(run.horizons.eval("mean_power / hs**2")))
    with pytest.raises(ResetNeeded):
        environment.step(np.zeros(2))


@pytest.mark.parametrize("action", [[1.5], [np.nan], [0, 0], 0])
def test_a_bad_action_is_named(plant, action):
    with pytest.raises(ValueError, match="from -1 to 1"):
        HorizonEnv(plant, SEA, 3600, (0, 4e5)).step(action)
