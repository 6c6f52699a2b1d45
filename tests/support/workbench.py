"""A workbench served in this process, and a client that fills in its forms with no script."""

import html
import re
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from html.parser import HTMLParser
from http.client import HTTPConnection
from urllib.parse import urlsplit

from fieldrel_pipelines.workbench.server import listening


@contextmanager
def served(folder):
    """Yield the address that `fieldrel open` would print."""
    with listening(folder, 0, print) as workbench:
        thread = threading.Thread(target=workbench.run)
        thread.start()
        try:
            yield workbench.address
        finally:
            workbench.server.should_exit = True
            thread.join()


@dataclass
class Form:
    action: str
    values: dict = field(default_factory=dict)  # as the form would send them untouched
    buttons: dict = field(default_factory=dict)  # each one's name and value, by its text


class Page(HTMLParser):
    def __init__(self, address, status, source):
        super().__init__()
        self.address, self.status, self.source = address, status, source
        self.forms, self.labels, self.links, self._open = [], {}, {}, None
        self.feed(source)
        shown = re.sub(r"<select.*?</select>|<[^>]+>", " ", source, flags=re.DOTALL)
        self.text = " ".join(html.unescape(shown).split())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append(Form(given.get("action", "")))
        elif tag in ("input", "select") and given.get("type") != "file":
            self._control = given["name"]
            self.labels[given.get("aria-label")] = given["name"]
            if given.get("type") != "checkbox" or "checked" in given:
                self.forms[-1].values[given["name"]] = given.get("value", "")
        elif tag == "option" and "selected" in given:
            self.forms[-1].values[self._control] = given["value"]
        elif tag in ("a", "button", "label"):
            self._open = tag, given, []

    def handle_data(self, data):
        if self._open:
            self._open[2].append(data)

    def handle_endtag(self, tag):
        if self._open and tag == self._open[0]:
            (_, given, words), self._open = self._open, None
            text = given.get("aria-label") or "".join(words).strip().lstrip("!")
            if tag == "a":
                self.links.setdefault(text, given["href"])
            elif tag == "label":
                self.labels.setdefault(text, given.get("for"))
            else:
                self.forms[-1].buttons[text] = given

    def value(self, label):
        name = self.labels[label]
        return next(form.values[name] for form in self.forms if name in form.values)

    def error(self, label):
        """What stands beside the field."""
        found = re.search(f'class="error" id="{self.labels[label]}-about">(.*?)</p>', self.source)
        return found and Page("", 200, found[1]).text

    @property
    def totals(self):
        return dict(re.findall(r'id="total-(\w+)".*?<b>(.*?)</b>', self.source, re.DOTALL))


class Client:
    """`page` is the page that it is on."""

    def __init__(self, address):
        self.host, self.cookie = urlsplit(address).netloc, ""
        self.open(address.removeprefix(f"http://{self.host}"))

    def request(self, path, body=None, **headers):
        connection = HTTPConnection(self.host)
        headers = {"Cookie": self.cookie} | {k.replace("_", "-"): v for k, v in headers.items()}
        connection.request("GET" if body is None else "POST", path.partition("#")[0], body, headers)
        response = connection.getresponse()
        response.content = response.read()
        connection.close()
        return response

    def open(self, path, body=None, **headers):
        response = self.request(path, body, **headers)
        self.cookie = response.getheader("Set-Cookie", self.cookie).partition(";")[0]
        if response.status == 303:
            return self.open(response.getheader("Location"))
        self.page = Page(path, response.status, response.content.decode())
        assert response.status == 200, self.page.text
        while path == "/progress" and self.request("/progress?step=1").status == 200:
            time.sleep(0.1)
        return self.open(path) if path == "/progress" else self.page

    def follow(self, link):
        return self.open(self.page.links[link])

    def press(self, button, entries=None, files=None, number=0):
        """Fill in fields, by label or by name, and press the first button with this text."""
        form = [form for form in self.page.forms if button in form.buttons][number]
        pressed = form.buttons[button]
        values = form.values | {self.page.labels.get(k, k): v for k, v in (entries or {}).items()}
        values |= {pressed["name"]: pressed["value"]} if "name" in pressed else {}
        parts = [(f'name="{name}"', value.encode()) for name, value in values.items()]
        parts += [(f'name="files"; filename="{n}"', _bytes(c)) for n, c in (files or {}).items()]
        body = b"".join(
            f"--part\r\nContent-Disposition: form-data; {about}\r\n\r\n".encode() + data + b"\r\n"
            for about, data in parts
        )
        return self.open(
            pressed.get("formaction", form.action),
            body + b"--part--\r\n",
            Content_Type="multipart/form-data; boundary=part",
        )

    def upload(self, files):
        self.open("/files")
        return self.press("Add", files=files)


def _bytes(content):
    return content if isinstance(content, bytes) else content.encode()
