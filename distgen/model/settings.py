"""Settings: frozen dataclasses that `--set`, job files and stored models all fill in the same way."""

import dataclasses
import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from distgen.errors import InputError

FILE_SETTINGS = ("language_model", "signatures")  # their values are addresses of inputs

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "1": True, "no": False, "off": False, "0": False}


def within(default: Any, low: float, high: float = math.inf) -> Any:
    """A numeric setting with its bounds, both included."""
    return dataclasses.field(default=default, metadata={"bounds": (low, high)})


def one_of(default: str, options: tuple[str, ...]) -> Any:
    return dataclasses.field(default=default, metadata={"options": options})


def added(setting: Any) -> Any:
    """A setting that the first release lacked. Its default is not recorded, so that older runs resume."""
    return dataclasses.field(default=setting.default, metadata={**setting.metadata, "added": True})


@dataclass(frozen=True)
class Settings:
    """What every system has."""

    seed: int = within(0, 0, 2**32 - 1)
    notation: str = "auto"
    tokenized: str = added(one_of("auto", ("auto", "true", "false")))

    def is_tokenized(self) -> bool | None:
        """None leaves it to the texts."""
        return _BOOLEANS.get(self.tokenized)

    def recorded(self) -> dict[str, Any]:
        """As a run stores them."""
        own = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {field.name: value for field, value in own if not ("added" in field.metadata and value == field.default)}

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """The defaults, changed by values that may still be strings."""
        fields = {field.name: field for field in dataclasses.fields(cls)}
        for name in values:
            if name not in fields:
                close = difflib.get_close_matches(name, fields, 1)
                remedy = f"did you mean {close[0]}?" if close else f"choose from {', '.join(fields)}"
                raise InputError(f"this system has no setting '{name}'; {remedy}")
        return cls(**{name: _convert(fields[name], value) for name, value in values.items()})


@dataclass(frozen=True)
class GeneratorSettings(Settings):
    """What every system has that searches with a language model and tunes its weights."""

    language_model: str = ""  # an ARPA or KenLM binary file to use instead of estimating one
    lm_order: int = within(3, 2, 6)
    beam: int = within(100, 0, 10_000)  # 0 chooses it on the tuning data
    kbest: int = within(100, 1, 10_000)
    mert_iterations: int = within(8, 0)
    mert_restarts: int = within(2, 0)  # for each resample
    mert_resamples: int = within(10, 0)
    held_out: float = within(0.2, 0.01, 0.5)  # the share of the training data that tunes, without --dev


def _convert(field: dataclasses.Field[Any], value: Any) -> Any:
    kind: Any = type(field.default)
    if "true" in field.metadata.get("options", ()) and str(value).lower() in _BOOLEANS:
        value = str(_BOOLEANS[str(value).lower()]).lower()
    try:
        converted = _BOOLEANS[str(value).lower()] if kind is bool else kind(str(value))
    except (KeyError, ValueError):
        wanted = {bool: "true or false", int: "a whole number", float: "a number"}[kind]
        raise InputError(f"the setting {field.name} cannot be '{value}'; give {wanted}") from None
    if converted not in (options := field.metadata.get("options", [converted])):
        raise InputError(f"the setting {field.name} cannot be '{value}'; choose from {', '.join(options)}")
    low, high = field.metadata.get("bounds", (None, None))
    if low is not None and not low <= converted <= high:
        wanted = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"the setting {field.name} cannot be {value}; make it {wanted}")
    return converted
