"""The one place where `auto` chooses between records and logical forms."""

from distgen.meaning.language import Language
from distgen.meaning.notations.protocol import Structure
from distgen.systems.auto.modes.forms import FormMode
from distgen.systems.auto.modes.protocol import Mode
from distgen.systems.auto.modes.records import RecordMode


def mode_of(language: Language) -> Mode:
    return RecordMode() if language.structure is Structure.RECORDS else FormMode()
