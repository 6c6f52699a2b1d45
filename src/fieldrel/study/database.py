"""The address of a source's database: a SQLAlchemy URL."""

import re
from contextlib import suppress
from urllib.parse import parse_qsl, unquote, urlsplit

from fieldrel.study.addresses import HIDDEN, Address

SERVERS = ("postgresql", "postgres", "mysql", "mariadb")
FILES = ("sqlite", "duckdb", "snapshot")


def scheme_of(address: str) -> str:
    """The kind of database, without the driver that a URL may name after a plus sign."""
    return address.partition("://")[0].partition("+")[0].lower()


def path_of(address: str) -> str:
    """The file of an address such as `sqlite:///cmms.db`, or "" if it names none."""
    return unquote(address.partition(":///")[2].partition("?")[0])


class Database(Address):
    key = "database"
    schemes = (*SERVERS, *FILES)

    def problem(self, address: str) -> str | None:
        scheme = scheme_of(address)
        if "://" not in address or scheme not in self.schemes or re.search(r"[\x00-\x1f]", address):
            return "start it with postgresql:// or mysql:// or sqlite:// or duckdb:// as in a URL."
        if scheme in FILES:
            if address.partition("://")[2].startswith("/") and path_of(address):
                return None
            return (
                f"follow {scheme}:// with a third slash and then the file's path, from the "
                "study's folder or from the root."
            )
        # A bare sign would pass a part of the password off as the host, which drivers print.
        with suppress(ValueError):
            parts = urlsplit(address)
            if parts.port != 0 and parts.netloc.count("@") == address.count("@") <= 1:
                return None
        return (
            f"follow {scheme}:// with USER:PASSWORD@HOST:PORT/NAME. "
            "In a password, write @ as %40, / as %2F, ? as %3F and # as %23."
        )

    @property
    def passwords(self) -> set[str]:
        """The passwords in the address, both as they are written and as they are sent."""
        with suppress(ValueError):
            parts = urlsplit(self._filled)
            found = {value for key, value in parse_qsl(parts.query) if "passw" in key.lower()}
            found |= {parts.password or "", unquote(parts.password or "")}
            return found - {""}
        return set()

    def hide_passwords(self, text: str) -> str:
        """Unlike `hide`, this keeps the database's name, which its tables may share."""
        for password in sorted(self.passwords, key=len, reverse=True):
            text = text.replace(password, HIDDEN)
        return text
