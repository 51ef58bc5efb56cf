"""How many of a test's texts training had too. A high score on those shows memory, and not a method."""

import posixpath
from collections.abc import Iterable, Iterator, Sequence

from distgen.addresses import join
from distgen.corpus.example import Example
from distgen.errors import DistgenError
from distgen.evaluation.text_metrics import Score
from distgen.learning import examples
from distgen.meaning.language import Language
from distgen.model.files import HEADER, Files
from distgen.runtime.storage.manifest import read_manifest
from distgen.runtime.storage.store import Shard
from distgen.values.matcher import Key, Passage, key_of
from distgen.values.renderings.strings import name_as_words

FIGURES = ("texts_in_training", "masked_in_training")
_MOST_ROWS = 200_000  # of training that are compared; more would take minutes


def overlap(files: Files, test: Sequence[Example]) -> dict[str, Score]:
    """Nothing for a model without its run folder, which has the corpus."""
    language, seen = files.language(), (set[Key](), set[Key]())
    try:
        for keys in _keys(language, _training_pairs(files)):
            for known, key in zip(seen, keys, strict=True):
                known.add(key)
    except DistgenError:  # the corpus has been deleted
        return {}
    ours = list(_keys(language, ((example.meaning, example.texts) for example in test))) if seen[0] else []
    shares = (100 * sum(keys[side] in seen[side] for keys in ours) / len(ours) for side in range(2 * bool(ours)))
    return {name: Score(share) for name, share in zip(FIGURES, shares, strict=False)}


def _training_pairs(files: Files) -> Iterator[tuple[str, list[str]]]:
    location, mark, query = files[HEADER].partition("?") if "://" in files[HEADER] else (files[HEADER], "", "")
    folder, name = posixpath.split(posixpath.dirname(location.replace("\\", "/")))
    manifest = read_manifest(run := folder + mark + query) if name == "model" and folder else None
    records = manifest.phases["corpus"].shards if manifest and "corpus" in manifest.phases else []
    vocabulary, tokenizer = files.vocabulary(), files.tokenizer()
    for own in records if sum(own.rows for own in records) <= _MOST_ROWS else ():
        for row in examples.rows(Shard(join(run, own.file), own.rows, own.cost, own.digest)):
            yield row.meaning, [tokenizer.join(vocabulary.decode(text.tolist())) for text in row.texts]


def _keys(language: Language, pairs: Iterable[tuple[str, Sequence[str]]]) -> Iterator[tuple[Key, Key]]:
    """Each text's words, and those with one gap for each run of words that its meaning's values have."""
    for meaning, texts in pairs:
        named = {atom for value in language.reader.values(meaning) for atom in key_of(name_as_words(value.name))}
        for atoms in (Passage(text).atoms for text in texts):
            masked = ["" if atom in named else atom for atom in atoms]
            yield atoms, tuple(atom for atom, before in zip(masked, ["-", *masked], strict=False) if atom or before)
