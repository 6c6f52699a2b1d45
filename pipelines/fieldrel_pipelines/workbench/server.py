"""Serving the workbench on this computer until it is interrupted."""

import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import uvicorn

from fieldrel.errors import InputError
from fieldrel_pipelines.workbench.app import application
from fieldrel_pipelines.workbench.guard import LOOPBACK, Guard
from fieldrel_pipelines.workbench.state import Workbench


@dataclass(frozen=True)
class Listening:
    """A server whose socket already takes connections, which it answers once `run` is called."""

    address: str
    server: uvicorn.Server
    listener: socket.socket

    def run(self) -> None:
        self.server.run([self.listener])


@contextmanager
def listening(folder: Path, port: int, show: Callable[[str], object]) -> Iterator[Listening]:
    """Take the port, or any free one for 0. `show` is given the lines meant for the terminal."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"--port {port}: cannot be used: {os.strerror(error.errno or 0)}. "
            "Choose another, or leave the option out."
        ) from None
    with listener, TemporaryDirectory(prefix="fieldrel-", ignore_cleanup_errors=True) as scratch:
        folder.mkdir(parents=True, exist_ok=True)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = application(Workbench(folder.resolve(), Path(scratch), show))
        config = uvicorn.Config(
            Guard(app, port, token),
            interface="asgi3",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=2,
        )
        yield Listening(
            f"http://{LOOPBACK}:{port}/?token={token}", uvicorn.Server(config), listener
        )


def serve(folder: Path, port: int, opens_browser: bool, show: Callable[[str], object]) -> None:
    with listening(folder, port, show) as served, suppress(KeyboardInterrupt):
        show(f"The workbench is at {served.address}")
        show("Keep this window open while you work. Press Ctrl+C to stop.")
        if opens_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[served.address], daemon=True).start()
        served.run()
