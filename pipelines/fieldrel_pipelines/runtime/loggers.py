"""Dagster loggers that keep Dagster's own log out of the terminal."""

import logging

import dagster as dg

SILENT = dg.LoggerDefinition(lambda _: _silent_log())


def _silent_log() -> logging.Logger:
    log = logging.Logger("fieldrel.silent", logging.CRITICAL)
    log.addHandler(logging.NullHandler())
    return log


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
