import os
import shutil
import socket

import pytest


def missing(what):
    """Skips on a laptop, and fails in CI."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is missing")
    pytest.skip(f"{what} is missing")


def require_program(*names):
    search_path = os.environ["PATH"] + os.pathsep + "/usr/sbin"
    found = (shutil.which(name, path=search_path) for name in names)
    return next(filter(None, found), None) or missing(names[0])


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
