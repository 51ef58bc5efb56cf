"""The WASP family. Its fourth member, `wasp-inverse++`, is built from phrase pairs."""

from distgen.meaning.notations.protocol import Structure
from distgen.model.interface import System
from distgen.systems.wasp import inverse, training
from distgen.systems.wasp.parser import WaspParser, list_rules
from distgen.systems.wasp.settings import InverseSettings, LambdaWaspSettings, WaspSettings

WASP = System(WaspSettings, (Structure.TREE,), training.train, list_rules, parser=WaspParser)
LAMBDA_WASP = System(LambdaWaspSettings, (Structure.GOALS,), training.train, list_rules, parser=WaspParser)
WASP_INVERSE = System(
    InverseSettings, (Structure.TREE,), inverse.train, list_rules, generator=inverse.InverseWasp, parser=WaspParser
)
