"""No package or folder outgrows the rest, and no pattern meets a fault of `re`. import-linter checks the layers."""

import re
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


def test_no_module_gives_a_possessive_group_to_re():
    """Before Python 3.11.5, as in Debian 12, it matches those wrongly. `regex` does not."""
    sources = {module.as_posix(): (SOURCE / module).read_text(encoding="utf-8") for module in MODULES}
    assert [name for name, text in sources.items() if "\nimport re\n" in text and re.search(r"\)[*+?]\+", text)] == []
