"""No package or folder outgrows the rest. import-linter checks the order of the packages."""

from collections import Counter
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "distgen"
MODULES = [path.relative_to(SOURCE) for path in SOURCE.rglob("*.py")]


def test_no_package_holds_over_a_third_of_the_source_lines():
    lines = Counter()
    for module in MODULES:
        lines[module.parts[0]] += len((SOURCE / module).read_bytes().splitlines())
    shares = {package: count / lines.total() for package, count in lines.most_common()}
    print(*(f"{share:6.1%} {package}" for package, share in shares.items()), sep="\n")
    assert {package: share for package, share in shares.items() if share > 1 / 3} == {}


def test_no_folder_has_over_sixteen_modules():
    sizes = Counter(module.parent.as_posix() for module in MODULES if module.name != "__init__.py")
    assert {folder: size for folder, size in sizes.items() if size > 16} == {}
