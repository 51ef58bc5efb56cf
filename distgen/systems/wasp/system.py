"""The WASP family. Its fourth member, `wasp-inverse++`, is built from phrase pairs."""

from distgen.meaning.language import TREES
from distgen.model.interface import System
from distgen.systems.wasp import inverse, training
from distgen.systems.wasp.parser import WaspParser, list_rules
from distgen.systems.wasp.settings import InverseSettings, LambdaWaspSettings, WaspSettings

WASP = System(WaspSettings, TREES, training.train, list_rules, parser=WaspParser)
LAMBDA_WASP = System(LambdaWaspSettings, ("prolog",), training.train, list_rules, parser=WaspParser)
WASP_INVERSE = System(
    InverseSettings, TREES, inverse.train, list_rules, generator=inverse.InverseWasp, parser=WaspParser
)
