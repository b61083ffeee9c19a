import pytest

from teleppg.vision.model_files import ensure_models
from teleppg.vision.networks import Networks


@pytest.fixture(scope="session")
def networks():
    return Networks(ensure_models())
