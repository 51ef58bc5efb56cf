"""Why a model said what it said: derivations and runners-up, as text or as a page; and the rules behind them."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from distgen.generation.readings import field_labels
from distgen.meaning import records
from distgen.meaning.language import RECORDS
from distgen.model.derivation import HOLE, Step, as_written
from distgen.model.files import HEADER, Files
from distgen.model.interface import Output, Rule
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
        from distgen.pipeline.explanation_page import render

        return render(self)

    def __str__(self) -> str:
        sides = ["meaning  " + self.meaning.replace("\n", "\n         "), f"text     {self.text}"]
        lines = sides if self.direction == GENERATE else sides[::-1]
        if not self.outputs:
            return "\n".join([lines[0], ABSTENTION])
        best, *others = self.outputs
        lines += [f"score    {best.score:.2f}  ({figures(best.features)})", *(f"warning  {n}" for n in best.notes())]
        lines += ["", "derivation"]
        for depth, step in steps_of(best):
            about = "; ".join(filter(None, (step.origin, figures(step.features))))
            lines.append(f"{'  ' * (depth + 1)}{step.source or '…'} → {pattern(step)}" + f"    [{about}]" * bool(about))
        lines += ["", "runners-up, with their features less the best's"] if others else []
        for other in others:
            lines.append(f"  {other.score:.2f}  {other.text}" + "".join(f"  ({flag})" for flag in other.flags))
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
    if request.files.language().notation == RECORDS:
        line = "\n".join(
            label
            for labels in field_labels(records.read(Glossary(request.files).known_part(line)[0]))
            for label in dict.fromkeys(labels)
        )
    return Explanation(request.direction, *((line, best) if is_generated else (best, line)), written)


def steps_of(output: Output) -> list[tuple[int, Step]]:
    """Those worth showing, with their depths: not an empty one, nor a root that only holds another."""
    root = output.derivation or Step()
    is_bare = not (root.origin or root.features) and [type(part) for part in root.parts] == [Step]
    steps = ((depth, step) for depth, step in root.walk() if step.parts or step.symbols or step.features)
    return [(depth - is_bare, step) for depth, step in steps if depth or not is_bare]


def pattern(step: Step) -> str:
    """Its own words, with a hole for each step under it."""
    parts = (p if isinstance(p, str) else " " * (not p.text[:1].strip()) + HOLE for p in step.parts)
    return " ".join("".join(parts).split()) or "∅"


def differences(output: Output, best: Output) -> dict[str, float]:
    gaps = {name: value - best.features.get(name, 0.0) for name, value in output.features.items()}
    return {name: gap for name, gap in gaps.items() if abs(gap) >= 0.005}


def figures(values: Mapping[str, float | str], sign: str = "") -> str:
    shown = (v if isinstance(v, str) else f"{v:{sign}z.2f}".removesuffix(".00") for v in values.values())
    return ", ".join(f"{name} {value}" for name, value in zip(values, shown, strict=True))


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
