from pathlib import Path

import pytest
from hypothesis import settings

import wecnb

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def hydro():
    return wecnb.cylinder(radius=5, draught=8, rho=1000)


@pytest.fixture(scope="session")
def plant(hydro):
    return wecnb.PointAbsorber(hydro)


@pytest.fixture(scope="session")
def real_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real files are not distributed with the project: see CONTRIBUTING.md")
    return folder
