"""No pattern meets a fault of `re`. import-linter checks the layers."""

import re
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "distgen"
MODULES = [path.relative_to(SOURCE) for path in SOURCE.rglob("*.py")]


def test_no_module_gives_a_possessive_group_to_re():
    """Before Python 3.11.5, as in Debian 12, it matches those wrongly. `regex` does not."""
    sources = {module.as_posix(): (SOURCE / module).read_text(encoding="utf-8") for module in MODULES}
    assert [name for name, text in sources.items() if "\nimport re\n" in text and re.search(r"\)[*+?]\+", text)] == []
