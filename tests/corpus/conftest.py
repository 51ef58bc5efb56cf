import pytest


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a new file, and gives its address."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return write
