"""What the tests of deployment share."""

import os
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest


class Environment:
    """A new virtual environment that borrows every package of this one but distgen."""

    def __init__(self, folder):
        self.bin, borrowed = folder / "venv/bin", folder / "borrowed"
        venv.create(self.bin.parent, symlinks=True)
        (self.packages,) = self.bin.parent.glob("lib/*/site-packages")
        borrowed.mkdir()
        for entry in Path(sysconfig.get_path("purelib")).iterdir():
            if "distgen" not in entry.name:
                (borrowed / entry.name).symlink_to(entry)
        (self.packages / "borrowed.pth").write_text(f"{borrowed}\n")
        self.variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.variables["PATH"] = f"{self.bin}{os.pathsep}{os.environ['PATH']}"

    def python(self, *arguments, cwd):
        command = [self.bin / "python", *arguments]
        return subprocess.run(
            command, cwd=cwd, env=self.variables, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    def install(self, *arguments, cwd):
        """Without an index, so this fails if anything is required that is not at hand."""
        self.python("-m", "pip", "--isolated", "install", "--quiet", "--no-index", "--no-compile", *arguments, cwd=cwd)


@pytest.fixture
def elsewhere(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("elsewhere"))
