import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("TELEPPG_MEDIA_ADDRESSES", "127.0.0.1")

from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("TELEPPG_CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set TELEPPG_CORPUS to the folder of real recordings")
    return Path(folder)
