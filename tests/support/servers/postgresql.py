"""A throwaway PostgreSQL server on loopback, for tests and benchmarks."""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg

from support.processes import free_port, running, wait_until

PASSWORD = "s3cret-word"


def postgresql_programs():
    """The folder of PostgreSQL's server programs, which Debian keeps off the path; or None."""
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    return found[0] and Path(found[0]).resolve().parent


@contextmanager
def postgresql_server():
    """Yield the address of a new, empty database, and the server's process."""
    programs, port = postgresql_programs(), free_port()
    user = "nobody" if os.geteuid() == 0 else None  # the server refuses to run as root
    with TemporaryDirectory(prefix="fieldrel-postgresql-") as folder:
        Path(folder, "password").write_text(PASSWORD)
        if user:
            for path in (folder, Path(folder, "password")):
                shutil.chown(path, user)
        options = {"user": user, "cwd": folder, "stdout": subprocess.DEVNULL}
        initdb = "-D data -U keeper --pwfile password -A scram-sha-256 -E UTF8 --no-locale -N"
        subprocess.run([programs / "initdb", *initdb.split()], check=True, **options)
        start = (programs / "postgres", "-D", "data", "-F", "-h", "127.0.0.1", "-p", port, "-k", "")
        address = f"postgresql://keeper:{PASSWORD}@127.0.0.1:{port}/postgres"
        with running(*start, stderr=subprocess.DEVNULL, **options) as server:
            wait_until(lambda: _answers(address), server)
            try:
                yield address, server
            finally:
                server.send_signal(signal.SIGQUIT)  # unlike a kill, this frees its shared memory
                server.wait()


def _answers(address):
    with suppress(psycopg.OperationalError), psycopg.connect(address):
        return True
    return False
