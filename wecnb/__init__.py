"""Control of wave energy converters: the package under the book. All units are SI."""

from importlib.metadata import version

from wecnb.control.base import Controller, FixedGains, Gains, Horizon, Measurement
from wecnb.control.grid import Exploration, RandomWalk, Reward, StateGrid
from wecnb.control.temporal_difference import LearningRate, QLearning
from wecnb.convergence import settling_time, share_interval
from wecnb.ensembles import ensemble
from wecnb.hydro.bem import cylinder
from wecnb.hydro.coefficients import Hydrodynamics
from wecnb.hydro.radiation import RadiationModel, fit_radiation
from wecnb.plants.base import Plant
from wecnb.plants.frequency_domain import steady_power
from wecnb.plants.point_absorber import PointAbsorber
from wecnb.simulation import Run, simulate
from wecnb.tuning import Optimum, best_gains, power_map
from wecnb.waves.spectra import (
    Bretschneider,
    Jonswap,
    MeasuredSpectrum,
    RegularWave,
    SeaSequence,
    Spectrum,
)
from wecnb.waves.statistics import SeaState, estimate_sea_state
from wecnb.waves.synthesis import elevation

__version__ = version("wecnb")

__all__ = [
    "Bretschneider",
    "Controller",
    "Exploration",
    "FixedGains",
    "Gains",
    "Horizon",
    "Hydrodynamics",
    "Jonswap",
    "LearningRate",
    "MeasuredSpectrum",
    "Measurement",
    "Optimum",
    "Plant",
    "PointAbsorber",
    "QLearning",
    "RadiationModel",
    "RandomWalk",
    "RegularWave",
    "Reward",
    "Run",
    "SeaSequence",
    "SeaState",
    "Spectrum",
    "StateGrid",
    "best_gains",
    "cylinder",
    "elevation",
    "ensemble",
    "estimate_sea_state",
    "fit_radiation",
    "power_map",
    "settling_time",
    "share_interval",
    "simulate",
    "steady_power",
]
