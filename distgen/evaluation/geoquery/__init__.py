"""Answers to GeoQuery's FunQL and Prolog queries, by which parsers are scored."""

from distgen.evaluation.geoquery.database import Database
from distgen.evaluation.geoquery.values import Entity, QueryError, Value

__all__ = ["Database", "Entity", "QueryError", "Value"]
