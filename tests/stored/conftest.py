"""Each test migrates its models afresh, and leaves the user's cache alone."""

import pytest


@pytest.fixture(autouse=True)
def _fresh_migrations(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("migrated")
    monkeypatch.setattr("distgen.systems.auto.migration._cache", lambda: folder)
