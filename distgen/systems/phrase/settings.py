"""The settings of the systems that are built from phrase pairs."""

from dataclasses import dataclass

from distgen.model.settings import GeneratorSettings, one_of, within

ORDERS = ("text", "preorder", "inorder", "postorder")


@dataclass(frozen=True)
class PhraseSettings(GeneratorSettings):
    """Those of `pharaoh++`."""

    linearisation: str = one_of("preorder", ORDERS)
    alignment_iterations: int = within(10, 1)
    hmm_iterations: int = within(2, 1)
    smoothing: float = within(2.0, 0)
    source_length: int = within(7, 1)  # symbols and holes on a rule's source side
    phrase_length: int = within(20, 1)  # words on its target side
    loose_words: int = within(6, 0)  # unaligned words that a phrase may take in at each end
    rule_limit: int = within(20, 1)
    distortion_limit: int = within(6, 0)
    beam: int = within(30, 0, 10_000)
    mert_iterations: int = within(6, 0)
    mert_restarts: int = within(1, 0)
    mert_resamples: int = within(6, 0)


@dataclass(frozen=True)
class FlatSettings(PhraseSettings):
    """Those of `pharaoh`."""

    linearisation: str = one_of("text", ORDERS)
    source_length: int = within(12, 1)  # most flat tokens are brackets


@dataclass(frozen=True)
class HierarchicalSettings(PhraseSettings):
    """Those of `hiero` and `wasp-inverse++`."""

    source_length: int = within(5, 1)
    beam: int = within(60, 0, 10_000)
