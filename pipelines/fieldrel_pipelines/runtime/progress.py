"""Dagster loggers that keep Dagster's own log out of the terminal."""

import logging
from collections.abc import Callable

import dagster as dg


def step_logger(on_start: Callable[[str], object]) -> dg.LoggerDefinition:
    """Define a logger that prints nothing, and passes on the key of each step that starts."""
    log = logging.Logger("fieldrel.progress")
    log.addHandler(_StepStarts(on_start))
    return dg.LoggerDefinition(lambda _: log)


def without_error_lines(definitions: dg.Definitions) -> dg.Definitions:
    """Print only a run's warnings: not each step, nor a traceback at each retry.

    Dagster's page still has them all.
    """
    console = dg.colored_console_logger

    def create(context: dg.InitLoggerContext) -> logging.Logger:
        log = console.logger_fn(context)
        for handler in log.handlers:
            handler.addFilter(lambda record: record.levelno == logging.WARNING)
        return log

    quiet = dg.LoggerDefinition(create, console.config_schema)
    return dg.Definitions.merge(definitions, dg.Definitions(loggers={"console": quiet}))


class _StepStarts(logging.Handler):
    def __init__(self, on_start: Callable[[str], object]) -> None:
        super().__init__()
        self.on_start = on_start

    def emit(self, record: logging.LogRecord) -> None:
        event = getattr(record, "dagster_event", None)
        if event and event.is_step_start:
            self.on_start(event.step_key)
