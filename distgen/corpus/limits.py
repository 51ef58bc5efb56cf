"""How much a file may ask of its reader. Each limit is far above real use."""

from distgen.errors import InputError

MAX_LINE_LENGTH = 1_000_000  # characters; also of a table's row and of an item of a JSON array
MAX_TEXT_LENGTH = 20_000  # characters
MAX_COLUMNS = 2000
MAX_NESTING = 100  # of JSON and XML
MAX_EXPANSION = 200  # times the packed size,
FREE_EXPANSION = 1 << 23  # once past this many bytes


def check_expansion(packed: int, expanded: int, name: str, remedy: str = "unpack it first") -> None:
    if expanded > max(FREE_EXPANSION, MAX_EXPANSION * packed):
        raise InputError(f"{name}: it expands to over {MAX_EXPANSION} times its size; if that is right, {remedy}")
