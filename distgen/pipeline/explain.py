"""Why a model said what it said: derivations and runners-up, as text or as a page; and the rules behind them."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from distgen.evaluation.verdict_words import chance, of_flag, of_text
from distgen.model.derivation import Step, as_written
from distgen.model.files import HEADER, Files
from distgen.model.interface import Output, Rule
from distgen.pipeline.explanation_page import differences, figures, pattern, render, steps_of, warnings_of
from distgen.pipeline.infer import ABSTENTION, GENERATE, Request
from distgen.systems import registry
from distgen.values.glossary import Glossary
from distgen.values.knowledge import GLOSSARY


@dataclass(frozen=True)
class Explanation:
    """`str()` of it is what `distgen explain` prints."""

    direction: str
    meaning: str  # the input or the best parse; records have a line for each field
    text: str  # the best text or the input
    outputs: Sequence[Output]  # best first, each with its derivation; none where the model abstains

    def html(self) -> str:
        """One self-contained page."""
        return render(self.direction, self.meaning, self.text, self.outputs)

    def __str__(self) -> str:
        sides = ["meaning  " + self.meaning.replace("\n", "\n         "), f"text     {self.text}"]
        lines = sides if self.direction == GENERATE else sides[::-1]
        if not self.outputs:
            return "\n".join([lines[0], ABSTENTION])
        best, *others = self.outputs
        lines.append(f"score    {best.score:.2f}  ({figures(best.features)})")
        lines += [f"warning  {note}" for note in warnings_of(best)]
        lines += [f"support  {best.support}"] * bool(best.support) + [f"unsaid   {fact}" for fact in best.unsaid]
        if best.risk is not None:
            lines.append(f"risk     {of_text(best.risk)}")
            lines += [f"         {chance(risk):>9}  {reason}" for reason, risk in best.reasons.items()]
        lines += ["", "derivation"]
        for depth, step in steps_of(best):
            about = "; ".join(filter(None, (step.origin, figures(step.features))))
            lines.append(f"{'  ' * (depth + 1)}{step.source or '…'} → {pattern(step)}" + f"    [{about}]" * bool(about))
        lines += ["", "runners-up, with their features less the best's"] if others else []
        for other in others:
            lines.append(
                f"  {other.score:.2f}  {other.text}" + "".join(f"  ({of_flag(str(flag))})" for flag in other.flags)
            )
            lines.append(f"      {figures(differences(other, best), '+')}")
        return "\n".join(lines)


def explain(request: Request, line: str, outputs: Sequence[Output]) -> Explanation:
    """`outputs` have derivations over tokens."""
    tokenizer, is_generated = request.files.tokenizer(), request.direction == GENERATE
    written = [
        dataclasses.replace(
            o, derivation=as_written(o.derivation or Step(), o.text if is_generated else line, tokenizer)
        )
        for o in outputs
    ]
    best = outputs[0].text if outputs else ""
    line = request.files.language().reader.display(line)
    return Explanation(request.direction, *((line, best) if is_generated else (best, line)), written)


def rules(files: Files, containing: str) -> Iterator[Rule]:
    header, wanted = files.json(HEADER), containing.casefold().split()
    system = registry.system(header["system"])
    for listing in (_names(files), system.rules(files, system.settings.parse(header["settings"]))):
        for rule in listing:
            if all(word in f"{rule.kind} {rule.source} {rule.target}".casefold() for word in wanted):
                yield rule


def _names(files: Files) -> Iterator[Rule]:
    """The wordings that training texts had for each value, the commonest first."""
    for (kind, name), entry in Glossary(files).known.values.items() if GLOSSARY in files else ():
        for wording in entry.wordings:
            yield Rule("name", name, wording, {"kind": kind, "said": entry.said})
