"""The errors that users are meant to see: each names the place, the cause and the remedy."""


class DistgenError(Exception):
    """Something outside the program went wrong. The command line prints it and exits with status 1."""


class InputError(DistgenError, ValueError):
    """A file, meaning or setting is wrong. The command line prints it and exits with status 2."""

    def at(self, place: str) -> "InputError":
        """The same error, told where it happened (`file:line`)."""
        return InputError(f"{place}: {self}")
