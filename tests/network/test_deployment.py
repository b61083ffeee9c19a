"""The compose file's settings and the files in deploy/, run with Debian's servers."""

import os
import subprocess
import time
from contextlib import ExitStack

import pytest
import yaml

from tests.network.hosts import DOCTOR, PATIENT, SERVER
from tests.network.visit import Visit
from tests.support import services
from tests.support.postgres import Postgres
from tests.support.programs import require_program
from tests.support.server import Server
from tests.support.waiting import wait_for

REQUIRED = {
    "DOMAIN": SERVER,
    "TLS_DIR": "/etc/teleppg-tls",
    "POSTGRES_PASSWORD": "secret",
    "REDIS_PASSWORD": "secret",
    "TURN_SECRET": services.TURN_SECRET,
}


def compose_config(variables):
    docker = require_program("docker-compose", "docker")
    command = [docker] if docker.endswith("compose") else [docker, "compose"]
    return subprocess.run(
        [*command, "--file", "-", "config"],
        input=(services.DEPLOY.parent / "docker-compose.yml").read_text(),
        cwd=services.DEPLOY,  # away from any .env
        env={"PATH": os.environ["PATH"]} | variables,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("secret", ["POSTGRES_PASSWORD", "REDIS_PASSWORD", "TURN_SECRET"])
def test_no_secret_has_a_default(secret):
    refused = compose_config({name: value for name, value in REQUIRED.items() if name != secret})
    assert refused.returncode != 0
    assert f"set {secret} in .env" in refused.stderr


@pytest.mark.realtime
def test_behind_nginx_both_pages_come_back_when_the_media_node_dies(
    network, browsers, pem, tmp_path
):
    config = compose_config(REQUIRED)
    assert config.returncode == 0, config.stderr
    network.add_host("patient", PATIENT)
    network.add_host("doctor", DOCTOR)
    with ExitStack() as stack:
        database = {"TELEPPG_DATABASE_URL": stack.enter_context(Postgres()).new_database()}
        stack.enter_context(services.redis(tmp_path, 6379))
        stack.enter_context(services.coturn(tmp_path, SERVER))
        stack.enter_context(services.nginx(tmp_path, pem))
        nodes = []
        for name in ("node1", "node2"):
            env = yaml.safe_load(config.stdout)["services"][name]["environment"]
            node = Server(
                tmp_path / name, env=env | database | {"TELEPPG_MEDIA_ADDRESSES": ""}, trust=pem
            )
            node.port = int(env["TELEPPG_PORT"])
            stack.callback(node.kill)
            nodes.append(node.start())
        clinic = nodes[0]
        clinic.create_admin()
        assert clinic.http.get(clinic.url + "/metrics").status_code == 404
        assert clinic.http.cookies.list_domains() == [SERVER]

        visit = Visit(network, browsers, clinic)
        visit.wait_for_call()
        visit.measure()
        finished = clinic.measurements()
        visit.doctor.start("Re-measure")
        wait_for(lambda: len(clinic.measurements()) == 2)

        (holder,) = [node for node in nodes if node.metric("teleppg_media_load")]
        holder.kill()
        killed = time.monotonic()
        (survivor,) = set(nodes) - {holder}
        wait_for(lambda: survivor.metric("teleppg_frame_lag_seconds_count"))
        print(f"readings flow again after {time.monotonic() - killed:.1f} s")
        visit.wait_for_call()
        visit.doctor.wait_for_result()
        cut, *kept = clinic.measurements()
        assert (cut["outcome"], kept) == ("interrupted", finished)
