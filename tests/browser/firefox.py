"""The system's Firefox, driven over Marionette: Playwright needs a build of its own.

Start it inside a network namespace, where it can reach nothing but the test's own hosts.
"""

import json
import socket
import subprocess
from contextlib import contextmanager, suppress

from tests.support.programs import free_port, require_program
from tests.support.waiting import wait_for

PREFERENCES = {
    "media.navigator.streams.fake": True,
    "media.navigator.permission.disabled": True,
    "media.autoplay.default": 0,
    "intl.accept_languages": "en",
}


class Firefox:
    def __init__(self, connection):
        self._stream = connection.makefile("rwb")
        self._read()  # its greeting
        self._command("NewSession", timeouts={"implicit": 45_000})

    def goto(self, url):
        self._command("Navigate", url=url)

    def run(self, script, *arguments):
        return self._command("ExecuteScript", script=script, args=arguments)

    def find(self, xpath):
        """Waits for an element, and returns its id."""
        (id,) = self._command("FindElement", using="xpath", value=xpath).values()
        return id

    def text(self, xpath):
        return self._command("GetElementText", id=self.find(xpath))

    def press(self, name):
        self._command("ElementClick", id=self.find(f"//button[normalize-space()='{name}']"))

    def _command(self, name, **parameters):
        body = json.dumps([0, 0, f"WebDriver:{name}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(body), body))
        self._stream.flush()
        _, _, error, result = self._read()
        assert error is None, error["message"]
        return result.get("value")

    def _read(self):
        length = b""
        while (byte := self._stream.read(1)).isdigit():
            length += byte
        return json.loads(self._stream.read(int(length)))


@contextmanager
def open_firefox(profile):
    profile.mkdir()
    port = free_port()
    preferences = (PREFERENCES | {"marionette.port": port}).items()
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences)
    (profile / "user.js").write_text("".join(lines))

    def connect():
        with suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port))

    program = require_program("firefox-esr", "firefox")
    with subprocess.Popen([program, "--headless", "--marionette", "--profile", profile]) as process:
        try:
            with wait_for(connect) as connection:
                yield Firefox(connection)
        finally:
            process.terminate()
