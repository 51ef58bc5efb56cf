"""Runs the command line for the tests of its commands."""

import io
from typing import NamedTuple

import pytest

from distgen.cli import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    def run(*arguments, stdin=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return Finished(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run
