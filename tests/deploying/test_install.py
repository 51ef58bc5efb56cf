"""The package as installed from its wheel."""

import os
import pty
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
WHERE = "from distgen.corpus.catalogue import datasets; print(datasets.__file__, datasets.folder(), sep='\\n')"


def on_a_terminal(command, **options):
    """The exit status, the standard output, and what a terminal on standard error was sent."""
    terminal, device = pty.openpty()
    subprocess.run(["stty", "cols", "100", "rows", "24"], stdin=device, check=True)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=device, text=True, **options) as process:
        os.close(device)
        shown = b""
        try:
            while chunk := os.read(terminal, 65536):
                shown += chunk
        except OSError:  # how Linux says that the other end has closed
            pass
        out = process.stdout.read()
    os.close(terminal)
    return process.returncode, out, shown


def test_the_demo_of_an_installed_wheel_runs_on_local_ray_with_progress_bars(elsewhere, tmp_path, tmp_path_factory):
    built = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", built], cwd=ROOT, check=True)
    elsewhere.install(*built.iterdir(), cwd=tmp_path)
    package = (elsewhere.packages / "distgen").resolve()
    assert (package / "py.typed").is_file()
    assert [
        package in Path(path).resolve().parents for path in elsewhere.python("-c", WHERE, cwd=tmp_path).splitlines()
    ] == [True] * 2

    status, out, shown = on_a_terminal([elsewhere.bin / "distgen", "demo"], cwd=tmp_path, env=elsewhere.variables)
    assert status == 0, shown.decode()
    assert out.count("→") == 8 and b"%|" in shown and not list(tmp_path.iterdir())
    assert b"models:/" in shown
