"""How far a parser's answers can be trusted: its stored calibration, and the outputs that carry it."""

import dataclasses
from collections.abc import Sequence

from distgen.learning.calibration import Calibration, Evidence
from distgen.model.files import Files
from distgen.model.interface import COMPOSED, GUESSED, Output

CALIBRATION = "calibration.json"


def calibration_of(files: Files) -> Calibration | None:
    """None for a model whose parser has no held-out folds behind it."""
    name = next((name for name, _ in files.addresses if name.endswith(CALIBRATION)), None)
    return Calibration(**files.json(name)) if name else None


def with_confidence(outputs: Sequence[Output], evidence: Sequence[Evidence], calibration: Calibration) -> list[Output]:
    """One that is below the threshold is guessed, and warns of it."""
    found = []
    for output, own in zip(outputs, evidence, strict=True):
        confidence = calibration.confidence(own)
        is_trusted = confidence >= calibration.threshold
        cause = f"its confidence is {confidence:.2f}" if calibration.kept else "too few held-out parses were right"
        doubt = (f"the parse is doubtful: {cause}",) * (not is_trusted)
        support = COMPOSED if is_trusted else GUESSED
        found.append(
            dataclasses.replace(output, warnings=output.warnings + doubt, support=support, confidence=confidence)
        )
    return found
