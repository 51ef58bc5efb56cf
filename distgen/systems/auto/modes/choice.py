"""The one place where `auto` chooses between records and logical forms."""

from distgen.meaning.language import Language
from distgen.meaning.notations.protocol import Structure
from distgen.model.files import Files
from distgen.systems.auto.modes.forms import FormMode
from distgen.systems.auto.modes.protocol import Mode
from distgen.systems.auto.modes.records import RecordMode
from distgen.values.glossary import Glossary


def mode_of(language: Language) -> Mode:
    return RecordMode() if language.structure is Structure.RECORDS else FormMode()


def suits_sentence_grammar(files: Files) -> bool:
    """Numbers that are only near their data are not aligned with it, and the records of a query are no sentences."""
    known = Glossary(files).known
    return mode_of(files.language()).has_sentences and not known.is_loose() and not known.is_query
