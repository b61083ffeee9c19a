"""The product as `pip install git+file://...` leaves it, run from another folder."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from teleppg.simulator.patient import Patient
from tests.support.clips import clip
from tests.support.server import running_server

REPOSITORY = Path(__file__).parents[1]


@pytest.mark.slow
def test_an_install_from_git_serves_its_pages_and_analyzes_a_video(tmp_path):
    environment = tmp_path / "environment"
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    pip, teleppg = environment / "bin" / "pip", environment / "bin" / "teleppg"
    subprocess.run([pip, "install", "--quiet", f"git+{REPOSITORY.as_uri()}"], check=True)
    size_mb = sum(path.lstat().st_blocks * 512 for path in environment.rglob("*")) / 1e6
    print(f"the environment takes {size_mb:.0f} MB")
    assert size_mb <= 750

    video = clip(Patient(seed=1, heart_rate_bpm=78))
    line = subprocess.check_output([teleppg, "analyze", "--json", video], cwd=tmp_path)
    assert json.loads(line)["heart_rate"]["value"] == pytest.approx(78, abs=2)

    with running_server(tmp_path / "data", program=[teleppg]) as server:
        for page in ("/", "/admin", "/join"):
            script = re.search(r'src="(/assets/[^"]+)"', server.http.get(server.url + page).text)
            assert server.http.get(server.url + script[1]).status_code == 200
        assert server.invite()["link"].startswith(f"{server.url}/join#")
