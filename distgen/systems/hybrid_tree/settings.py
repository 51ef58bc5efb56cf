"""The settings of `hybrid-tree`."""

from dataclasses import dataclass

from distgen.model.settings import Settings, added, within


@dataclass(frozen=True)
class HybridTreeSettings(Settings):
    model: int = within(3, 1, 3)  # unigram, bigram or mixgram
    alignment_iterations: int = within(10, 1)
    unigram_iterations: int = within(6, 1)
    bigram_iterations: int = within(4, 1)
    smoothing: float = within(4.0, 0)
    rerank: bool = True
    kbest: int = within(50, 1, 1000)
    reranker_folds: int = within(4, 0)  # 0 trains the reranker on the model's own training parses, as in the paper
    epochs: int = within(10, 1)
    learning_rate: float = within(0.3, 0)
    margin: float = added(within(0.0, 0))  # abstain unless the best meaning's score leads the next by so much

    @property
    def bigram_share(self) -> float:
        return (0.0, 1.0, 0.5)[self.model - 1]
