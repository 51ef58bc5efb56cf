"""The characters of a text, from the steps of its cover: spaces, closing marks and capitals."""

from collections.abc import Sequence

from distgen.systems.sentences.writing.covering import Step
from distgen.text.tokenizer import Tokenizer, opening_form


def spell(steps: Sequence[Step], tokenizer: Tokenizer) -> list[list[str]]:
    """For each step, a string for each of its words with the space before it. Together they are the text."""
    spelled: list[list[str]] = []
    last, is_open = "", False  # the latest string, and whether its sentence has yet to be closed
    for step in steps:
        strings = []
        for written in (*step.joint, *(step.phrase.words if step.phrase else ())):
            if is_open:
                last = written.space + written.text
            else:
                is_spaced = last and not last[-1].isspace() and not tokenizer.unsegmented
                text = opening_form(written.text) if tokenizer.sentence_case else written.text
                last = f" {text}" if is_spaced else text
            strings.append(last)
            is_open = True
        if not step.phrase and is_open:  # a fact may have had no words
            last = step.ending.removeprefix(".") if last.endswith(".") else step.ending
            strings.append(last)
            last, is_open = last or ".", False
        spelled.append(strings)
    return spelled
