"""The cache of compiled kernels, which outlives a release."""

import os
import subprocess
import sys

KERNEL = "from distgen.compiled import kernel\n\n@kernel\ndef first(pair):\n    return pair.left\n"
PAIR = "from typing import NamedTuple\n\nclass Pair(NamedTuple):\n    left: int\n"


def test_a_kernel_is_compiled_again_when_the_class_of_its_argument_has_moved(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for module in ("before", "after"):
        (source := tmp_path / f"{module}.py").write_text(PAIR)
        command = [sys.executable, "-c", f"import kernels, {module}; print(kernels.first({module}.Pair(7)))"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.stdout == "7\n", done.stderr
        source.unlink()


def test_a_kernel_is_compiled_again_when_a_constant_that_it_imports_has_changed(tmp_path):
    (tmp_path / "kernels.py").write_text(
        KERNEL.replace("pair.left", "SIZE").replace("\n\n", "\nfrom sizes import SIZE\n", 1)
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for size in ("7", "80"):
        (tmp_path / "sizes.py").write_text(f"SIZE = {size}")
        command = [sys.executable, "-c", "import kernels; print(kernels.first(0))"]
        assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip() == size
