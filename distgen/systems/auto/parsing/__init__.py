"""The parser of `auto`: several parsers propose meanings, and models of other kinds help to choose."""
