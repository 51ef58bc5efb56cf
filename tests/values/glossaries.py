"""Glossaries learned from a few pairs, without training a model."""

import json

from distgen.meaning.language import Language
from distgen.model.files import HEADER, LANGUAGE, Files, write_json
from distgen.text.survey import TextSurvey
from distgen.values.glossary import Glossary
from distgen.values.learning.steps import Example, learn_knowledge
from distgen.values.matcher import Passage


def line(meaning):
    return meaning if isinstance(meaning, str) else json.dumps(meaning, ensure_ascii=False)


def learn_glossary(folder, pairs, notation="records", wants_sentences=True):
    language, survey, sample = Language(notation), TextSurvey(), []
    for number, (meaning, text) in enumerate(pairs):
        language.learn(line(meaning))
        survey.add(text)
        sample.append(Example(f"pair {number}", line(meaning), Passage(text)))
    files = Files(tuple((name, str(folder / name)) for name in (HEADER, LANGUAGE)))
    write_json(files[HEADER], {"tokenizer": survey.tokenizer().to_json()})
    write_json(files[LANGUAGE], language.to_json())
    return Glossary(files, learn_knowledge(files, sample, wants_sentences))


def field(value):
    return value.kind.replace("record.", "")
