"""The findings of a verdict as sentences, which the terminal and the report both show.

A verdict that an earlier release stored lacks some findings, and nothing is then said of them.
"""

from collections.abc import Mapping
from typing import Any

LEVELS = {
    "attested": "training sentences with new values",
    "composed": "put together on evidence",
    "guessed": "flagged, and withheld by --strict",
}
CAUTION = "This counts flags and is no measure of quality: a text without a flag can still be wrong. Read the samples."
_KINDS = {"comparison": "a comparison", "agreement": "an agreeing word"}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def texts_by_level(verdict: Mapping[str, Any]) -> dict[str, int]:
    """The number of held-out texts at each level of support."""
    return {level: round(share * verdict["rows"] / 100) for level, share in verdict["support"].items()}


def chance(probability: float) -> str:
    """A risk as a percentage, which never claims certainty either way."""
    if probability < 0.01:
        return "under 1 %"
    return "over 99 %" if probability > 0.99 else f"{100 * probability:.0f} %"


def of_text(risk: float) -> str:
    return f"{chance(risk)} that the text is wrong, going by training"


def of_disagreements(verdict: Mapping[str, Any]) -> str:
    """How many texts disagree with their writers. It is empty where they were not compared."""
    if "disagreements" not in verdict:
        return ""
    if not verdict["disagreements"]:
        return "No text was found to disagree with its writer in a comparison or an agreeing word."
    texts = {(found["place"], found["is_flagged"]) for found in verdict["disagreements"]}
    unflagged = sum(1 for _, is_flagged in texts if not is_flagged)
    return (
        f"Disagreements with the writer in a comparison or an agreeing word: {counted(len(texts), 'text')}, "
        f"{unflagged} without a flag."
    )


def of_disagreement(found: Mapping[str, Any]) -> str:
    flag = "flagged" if found["is_flagged"] else "no flag"
    return f"'{found['text']}' where the writer has '{found['reference']}' ({_KINDS[found['kind']]}; {flag})"


def of_patterns(verdict: Mapping[str, Any]) -> str:
    if "patterns" not in verdict:
        return ""
    learned, attested, used = (verdict["patterns"][key] for key in ("learned", "attested", "used"))
    whole = f"{attested:,} of them whole training sentences"
    return f"The model has {counted(learned, 'pattern')}, {whole}; these texts use {used}."


def of_risks(verdict: Mapping[str, Any]) -> str:
    if "risks" not in verdict:
        return ""
    if not verdict["risks"]:
        return "Training shows no notable risk in these texts."
    return f"Training shows {counted(len(verdict['risks']), 'notable risk')} in these texts."


def of_risk(risk: Mapping[str, Any]) -> str:
    return f"{risk['reason']} ({chance(risk['risk'])}; {counted(risk['texts'], 'text')})"


def of_flag(flag: str) -> str:
    """A guess's reason is a sentence of its own, so it is set off from the word before it."""
    kind, _, reason = flag.partition(" ")
    return f"{kind}: {reason}" if kind == "guessed" else flag
