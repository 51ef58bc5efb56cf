"""How likely a number of matches is to be an accident."""

import math


def chance_of_at_least(hits: int, trials: int, rate: float) -> float:
    """The upper tail of the binomial distribution, for a rate strictly between 0 and 1."""
    return sum(
        math.exp(
            math.lgamma(trials + 1)
            - math.lgamma(count + 1)
            - math.lgamma(trials - count + 1)
            + count * math.log(rate)
            + (trials - count) * math.log1p(-rate)
        )
        for count in range(hits, trials + 1)
    )
