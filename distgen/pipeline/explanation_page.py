"""An explanation as a web page, in which words and the parts of the meaning that gave them share a colour.

The plain-text explanation shows steps and figures in the same way, with the functions after `render`.
"""

import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence

from distgen.evaluation.page import Content, Markup, page, table, tag
from distgen.evaluation.verdict_words import chance, of_flag, of_text
from distgen.model.derivation import HOLE, Step
from distgen.model.interface import GUESSED, Output
from distgen.pipeline.infer import ABSTENTION, GENERATE

_PLACE = re.compile(r"([^\s/]+:\d+)")
_GOLDEN_ANGLE = 137.5  # between the hues of successive steps, so that neighbours differ
_STYLE = """
mark { color: inherit; border-radius: .25em; padding: .08em .1em; white-space: pre-wrap }
.text { font-size: 1.45rem; margin: .2rem 0 } .meaning code { font-size: 1rem; line-height: 1.8 } .meaning { margin: 0 }
.rule { display: block; padding-inline-start: calc(var(--depth) * 1.1em) } small { color: #5b6675 }
.place { white-space: nowrap } details { margin: .4rem 0 } summary { cursor: pointer; color: #4a5568 }
"""

Classes = Mapping[int, str]  # by the identity of a step
Claims = dict[int, tuple[int, Step]]  # by where a symbol starts in the meaning: where it stops, and whose it is


def render(direction: str, meaning: str, text: str, outputs: Sequence[Output]) -> str:
    best = outputs[0] if outputs else Output("", 0.0, {})
    steps = steps_of(best) if outputs else []
    claims = _claims(meaning, [step for _, step in steps])
    classes = _classes([step for _, step in steps], claims)
    words = _words(best.derivation, classes) if best.derivation else text
    sides = [
        (tag("h2", "Meaning"), tag("p", tag("code", _symbols(meaning, claims, classes)), class_="meaning")),
        (tag("h2", "Text"), tag("p", words, class_="text", dir="auto")),
    ]
    notes = warnings_of(best) if outputs else [f"{ABSTENTION.capitalize()}."]
    return page(
        "Why distgen said this" if direction == GENERATE else "Why distgen read it this way",
        sides[::-1],
        (tag("p", note, class_="warning") for note in notes),
        [_risks(best), _derivation(steps, classes), _ranking(outputs)] if outputs else [],
        style=_STYLE + "".join(map(_colour, dict.fromkeys(classes.values()), range(len(classes)))),
    )


def warnings_of(output: Output) -> list[str]:
    """An output's notes. The flags that its risks account for are left to the list of those."""
    others = tuple(flag for flag in output.flags if flag.kind != GUESSED or flag.value not in output.reasons)
    notes = dataclasses.replace(output, flags=others).notes()
    if len(others) < len(output.flags):
        notes.append("the text is flagged as a guess, for the risks below")
    return notes


def steps_of(output: Output) -> list[tuple[int, Step]]:
    """The steps worth showing, with their depths: not an empty one, nor a root that only holds another."""
    root = output.derivation or Step()
    is_bare = not (root.origin or root.features) and [type(part) for part in root.parts] == [Step]
    steps = ((depth, step) for depth, step in root.walk() if step.parts or step.symbols or step.features)
    return [(depth - is_bare, step) for depth, step in steps if depth or not is_bare]


def pattern(step: Step) -> str:
    """The step's own words, with a hole for each step under it."""
    parts = (p if isinstance(p, str) else " " * (not p.text[:1].strip()) + HOLE for p in step.parts)
    return " ".join("".join(parts).split()) or "∅"


def differences(output: Output, best: Output) -> dict[str, float]:
    gaps = {name: value - best.features.get(name, 0.0) for name, value in output.features.items()}
    return {name: gap for name, gap in gaps.items() if abs(gap) >= 0.005}


def figures(values: Mapping[str, float | str], sign: str = "") -> str:
    shown = (v if isinstance(v, str) else f"{v:{sign}z.2f}".removesuffix(".00") for v in values.values())
    return ", ".join(f"{name} {value}" for name, value in zip(values, shown, strict=True))


def _colour(name: str, number: int) -> str:
    """Pointing at one mark outlines all of its class."""
    return (
        f".{name} {{ background: hsl({(200 + number * _GOLDEN_ANGLE) % 360:.0f} 85% 86%) }} "
        f"body:has(.{name}:hover) .{name} {{ outline: 2px solid #1c2430 }}\n"
    )


def _marked(text: str, step: Step, classes: Classes) -> Content:
    return tag("mark", text, class_=classes[id(step)], title=step.source) if id(step) in classes and text else text


def _words(step: Step, classes: Classes) -> Iterator[Content]:
    run = ""
    for part in (*step.parts, Step()):
        if isinstance(part, str):
            run += part
            continue
        yield run[: len(run) - len(run.lstrip())], _marked(run.lstrip(), step, classes)
        yield from _words(part, classes) if part.parts else ()
        run = ""


def _claims(meaning: str, steps: Sequence[Step]) -> Claims:
    """Each step claims the first free occurrence of each of its symbols, or else of the symbol's words."""
    claimed: Claims = {}

    def claim(symbol: str, step: Step) -> bool:
        spelled = "[ _]+".join(map(re.escape, symbol.strip("_").split()))
        for found in re.finditer(rf"(?<![^\W_])(?<![\w:]_)(?<![:$]){spelled}(?!\w)", meaning) if spelled else ():
            if all(found.end() <= start or stop <= found.start() for start, (stop, _) in claimed.items()):
                claimed[found.start()] = found.end(), step
                return True
        return False

    for step in steps:
        for symbol in step.symbols:
            if not claim(symbol, step) and symbol not in meaning:
                for word in symbol.split():
                    claim(word, step)
    return claimed


def _classes(steps: Sequence[Step], claims: Claims) -> Classes:
    """A step that says again what another has claimed, as a field may, takes that one's colour."""
    classes = {id(step): f"s{number}" for number, (_, step) in enumerate(claims.values())}
    by_symbols = {step.symbols: classes[id(step)] for _, step in claims.values()}
    return {id(step): by_symbols[step.symbols] for step in steps if step.symbols in by_symbols} | classes


def _symbols(meaning: str, claims: Claims, classes: Classes) -> Iterator[Content]:
    position = 0
    for start, (stop, step) in sorted(claims.items()):
        yield meaning[position:start], _marked(meaning[start:stop], step, classes)
        position = stop
    yield meaning[position:]


def _risks(output: Output) -> Iterator[Content]:
    if output.risk is None:
        return
    yield tag("h2", "Risk"), tag("p", f"The chance is {of_text(output.risk)}.")
    if output.reasons:
        yield table(["risk", "reason"], ([chance(risk), reason] for reason, risk in output.reasons.items()))


def _derivation(steps: Sequence[tuple[int, Step]], classes: Classes) -> Content:
    def source(depth: int, step: Step) -> Markup:
        return tag("code", step.source or "…", class_="rule", style=f"--depth: {depth}")

    rows = ([_marked(pattern(step), step, classes), _origin(step.origin), source(depth, step)] for depth, step in steps)
    features = [[source(depth, step), tag("small", figures(step.features))] for depth, step in steps if step.features]
    folded = tag(
        "details", tag("summary", "the features of each step"), table(["part of the meaning", "features"], features)
    )
    return tag("h2", "Derivation"), table(["words", "from", "part of the meaning"], rows), [folded] * bool(features)


def _origin(text: str) -> Content:
    """A file's name stays on one line with its line number."""
    return [tag("span", part, class_="place") if n % 2 else part for n, part in enumerate(_PLACE.split(text))]


def _ranking(outputs: Sequence[Output]) -> Content:
    def answer(output: Output) -> Content:
        return output.text, [tag("span", f" ({of_flag(str(flag))})", class_="warning") for flag in output.flags]

    def features(output: Output) -> Content:
        return tag(
            "small", figures(output.features) if output is outputs[0] else figures(differences(output, outputs[0]), "+")
        )

    details = table(
        ["answer", "features; for runners-up, less the best's"], ([own.text, features(own)] for own in outputs)
    )
    ranking = table(["score", "answer"], ([own.score, answer(own)] for own in outputs))
    return tag("h2", "The best and the runners-up"), ranking, tag("details", tag("summary", "their features"), details)
