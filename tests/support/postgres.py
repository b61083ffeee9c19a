"""A real Postgres, on loopback and in a folder of its own."""

import atexit
import itertools
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from tests.support.programs import free_port, require_program


def _program(name):
    """Debian keeps the server's programs off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), reverse=True)
    return require_program(*map(str, debian), name)


class Postgres:
    def __init__(self):
        self.port = free_port()
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        self._numbers = itertools.count()

    def __enter__(self):
        initdb = _program("initdb")
        self._folder = Path(tempfile.mkdtemp(prefix="teleppg-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(initdb, "-U", "teleppg", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        with (self._folder / "postgresql.conf").open("a") as settings:
            settings.write(
                f"port = {self.port}\nlisten_addresses = '127.0.0.1'\n"
                "unix_socket_directories = ''\nfsync = off\n"
                "timezone = 'Pacific/Auckland'\n"  # so that a time taken for UTC shows
            )
        self.start()
        return self

    def __exit__(self, *_):
        if (self._folder / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self._folder)

    @property
    def pid(self):
        return int((self._folder / "postmaster.pid").read_text().split()[0])

    def start(self):
        self._run(_program("pg_ctl"), "start", "--wait", "--log", self._folder / "log")

    def stop(self):
        """As in a crash: connections are cut, and the next start recovers."""
        self._run(_program("pg_ctl"), "stop", "--wait", "--mode", "immediate")

    def new_database(self):
        """The URL of an empty one."""
        name = f"test{next(self._numbers)}"
        where = ("-h", "127.0.0.1", "-p", str(self.port), "-U", "teleppg")
        self._run(_program("createdb"), *where, "--template", "template0", name)
        return f"postgresql://teleppg@127.0.0.1:{self.port}/{name}"

    def _run(self, *command):
        done = subprocess.run(
            command,
            user=self._user,
            cwd=self._folder,
            env=os.environ | {"PGDATA": str(self._folder)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr


@cache
def shared_postgres():
    """One for all the tests of this process that do not stop it."""
    postgres = Postgres().__enter__()
    atexit.register(postgres.__exit__)
    return postgres
