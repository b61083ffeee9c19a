import pytest

from teleppg.bundled import PAGES_DIR
from tests.support.browser import open_browsers
from tests.support.programs import missing
from tests.support.server import running_server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One server a module, with a short protocol and a logged-in admin."""
    if not PAGES_DIR.is_dir():
        missing("web/dist (run `make pages`)")
    with running_server(tmp_path_factory.mktemp("server") / "data") as server:
        yield server
    assert "Traceback" not in server.log, server.log


@pytest.fixture
def browsers():
    with open_browsers() as browsers:
        yield browsers
