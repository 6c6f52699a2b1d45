"""Refusing every request but those of the browser that was given the address."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fieldrel.ingest.formats import limits
from fieldrel.messages import Message as Sentence
from fieldrel.messages import say
from fieldrel_dashboards.i18n.catalogues import writer_for
from fieldrel_pipelines.workbench.wording.words import LANGUAGES

LOOPBACK = "127.0.0.1"

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    """Wraps the application. The token arrives once in the address, and from then on in a cookie.

    Checking `Host` keeps out a site whose name was pointed at this computer. Checking the origin
    keeps out pages on its other ports, to which a browser would send the cookie too.
    """

    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._own_answer(Request(scope))
        await (answer or self.app)(scope, receive, with_headers)

    def _own_answer(self, request: Request) -> Response | None:
        host, headers, cookie = f"{LOOPBACK}:{self.port}", request.headers, f"fieldrel-{self.port}"
        origin = f"http://{host}"
        refused = say("Open the whole address that `fieldrel open` printed.")
        if headers.get("host") != host or headers.get("origin", origin) != origin:
            return plain_refusal(403, refused)
        if request.method == "GET" and self._is_token(request.query_params.get("token")):
            response = RedirectResponse("/", 303)
            response.set_cookie(cookie, self.token, httponly=True, samesite="strict")
            return response
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if is_foreign or not self._is_token(request.cookies.get(cookie)):
            return plain_refusal(403, refused)
        if request.method == "POST":
            if not headers.get("content-length", "").isdecimal() or "transfer-encoding" in headers:
                return plain_refusal(411, say("The request does not state its length."))
            if int(headers["content-length"]) > limits.FILE_BYTES:
                return plain_refusal(413, too_large())
        return None

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(), self.token.encode())


def too_large() -> Sentence:
    return say(
        "Files added at one time may hold {size:exact} MB at most. Add fewer, or split the file.",
        size=limits.FILE_BYTES // limits.MIB,
    )


def plain_refusal(status: int, reason: Sentence) -> Response:
    """An answer that needs no study and no choice of language."""
    lines = (writer_for(language).paragraph([reason]) for language in LANGUAGES)
    return PlainTextResponse("\n".join(lines), status)
