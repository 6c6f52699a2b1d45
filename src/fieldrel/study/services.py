"""The settings that reach the network. Addresses may hold secrets, so none is ever stored."""

from urllib.parse import urlsplit

from pydantic import field_validator

from fieldrel.study.base import Name, Section, refuse


class Alerts(Section):
    """`[alerts]`."""

    webhook: Name | None = None

    @field_validator("webhook")
    @classmethod
    def _is_a_web_address(cls, address: str) -> str:
        return _checked(address, "http", "https")


class Cluster(Section):
    """`[cluster]`: runs go to Celery workers."""

    broker: Name
    shared_folder: Name = "out/dagster"

    @field_validator("broker")
    @classmethod
    def _is_a_broker(cls, address: str) -> str:
        return _checked(address, "redis", "rediss", "amqp", "amqps")


def _checked(address: str, *schemes: str) -> str:
    parts, starts = urlsplit(address), " or ".join(f"{scheme}://" for scheme in schemes)
    is_whole = parts.scheme in schemes and parts.hostname and parts.port != 0
    refuse({f"give an address that starts with {starts} and names a host.": not is_whole})
    return address
