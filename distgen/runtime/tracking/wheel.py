"""The running distgen as a wheel, and what it needs, so that a logged model can be served anywhere."""

import base64
import functools
import hashlib
import io
import zipfile
from importlib import metadata
from pathlib import Path

# The project's dependencies but Ray, which only training needs. A copy shipped to a cluster has no metadata to ask.
DEPENDENCIES = {
    "anyascii": "",
    "babel": "",
    "defusedxml": "",
    "filelock": "",
    "kenlm": "python_version < '3.13' and sys_platform != 'linux'",
    "matplotlib": "",
    "mlflow": "",
    "numba": "",
    "numpy": "",
    "openpyxl": "",
    "pandas": "",
    "platformdirs": "",
    "pyarrow": "",
    "regex": "",
    "sacrebleu": "",
    "scipy": "",
    "simplemma": "",
    "sqlglot": "",
    "threadpoolctl": "",
    "tomli-w": "",
    "tqdm": "",
    "ufal-kenlm": "python_version >= '3.13' or sys_platform == 'linux'",
    "unicode-rbnf": "",
}


@functools.cache
def pinned_dependencies() -> tuple[str, ...]:
    """The dependencies of distgen as requirements, pinned to the versions installed here."""
    pins = {name: f"{name}=={version}" if (version := _installed(name)) else name for name in DEPENDENCIES}
    return tuple(f"{pins[name]}; {marker}" if marker else pins[name] for name, marker in DEPENDENCIES.items())


@functools.cache
def own_wheel() -> tuple[str, bytes]:
    """The wheel's file name and content. Its version ends in a digest, since MLflow reuses environments by that."""
    package, version = Path(__file__).parents[2], _installed("distgen") or "0"
    paths = (path.relative_to(package) for path in sorted(package.rglob("*")) if path.is_file())
    files = {
        f"distgen/{path.as_posix()}": (package / path).read_bytes()
        for path in paths
        if path.parts[0] != "datasets" and "__pycache__" not in path.parts
    }
    version += "+g" + hashlib.sha256(b"".join(name.encode() + own for name, own in files.items())).hexdigest()[:12]
    about = f"distgen-{version}.dist-info"
    files[f"{about}/METADATA"] = f"Metadata-Version: 2.1\nName: distgen\nVersion: {version}\n".encode()
    files[f"{about}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: distgen\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    listed = "".join(f"{name},sha256={_checksum(content)},{len(content)}\n" for name, content in files.items())
    files[f"{about}/RECORD"] = f"{listed}{about}/RECORD,,\n".encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return f"distgen-{version}-py3-none-any.whl", packed.getvalue()


def _installed(name: str) -> str | None:
    try:
        return metadata.version(name).partition("+")[0]  # no index has a local version
    except metadata.PackageNotFoundError:
        return None


def _checksum(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
