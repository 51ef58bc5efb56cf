"""Records and dialogue acts as trees of productions, for a parser; and such trees as meanings again.

Record -> call name = *n:call.name ( *n:Field )
Field -> arguments.city = *n:call.arguments.city
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote

from distgen.errors import InputError
from distgen.meaning import trees
from distgen.meaning.notations.records import records
from distgen.meaning.notations.records.records import PLAIN_TYPE, Record, Scenario, Value
from distgen.meaning.trees import SLOT, Production, Tree, as_token, production

_MOST_KEYS, _FEW_VALUES = 2, 0.2  # fields that name a record's kind, and their distinct values for each use
_TRUTHS = {"true": True, "false": False}


class Layout(NamedTuple):
    """What a corpus shows of its records. Fields go by `type.field`, in their usual order."""

    keys: dict[str, list[str]]  # by type: the fields that it always has, once, with one of few values
    fields: dict[str, str]  # "one", "truth" or "list"
    is_nested: bool  # meanings are one object each

    @staticmethod
    def of(corpus: Sequence[Scenario]) -> "Layout":
        uses, values = Counter[str](), defaultdict[tuple[str, str], list[list[Value]]](list)
        for record in (record for scenario in corpus for record in scenario):
            uses[record.type] += 1
            for name, own in records.grouped(record.fields).items():
                values[record.type, name].append(own)
        keys, fields = defaultdict[str, list[str]](list), {}
        for (type_, name), found in values.items():
            distinct, is_list = {value for own in found for value in own}, max(map(len, found)) > 1
            fields[f"{type_}.{name}"] = "list" if is_list else "truth" if distinct <= _TRUTHS.keys() else "one"
            if not is_list and len(found) == uses[type_] and len(distinct) <= _FEW_VALUES * len(found):
                keys[type_] += [name] * (len(keys[type_]) < _MOST_KEYS)
        return Layout(dict(keys), fields, any(scenario[0].type == PLAIN_TYPE for scenario in corpus))

    def tree(self, scenario: Scenario) -> Tree:
        return _node("Meaning", [trees.joined([self._record(record) for record in scenario])])

    def scenario(self, tree: Tree) -> Scenario:
        """Raises an InputError if a field is there twice that never is."""
        found, order = [], {name: number for number, name in enumerate(self.fields)}
        for node in _members(tree.children[0]):
            type_ = unquote(production(node.label).template[0])
            fields = sorted(_fields(node), key=lambda field: order[f"{type_}.{field[0]}"])
            if any(
                len(own) > 1 and self.fields[f"{type_}.{name}"] != "list"
                for name, own in records.grouped(fields).items()
            ):
                raise InputError("a field has two values")
            found.append(Record(type_, tuple(fields)))
        return tuple(sorted(found, key=lambda record: record.type != PLAIN_TYPE))

    def as_json(self, scenario: Scenario) -> str:
        """As one object, with the objects and lists that it had, if the corpus has such meanings."""
        if not self.is_nested or sum(record.type == PLAIN_TYPE for record in scenario) > 1:
            return records.write(scenario)
        whole: dict[str, Any] = {}
        for record in scenario:
            own = whole if record.type == PLAIN_TYPE else {}
            if own is not whole:
                _holder(whole, record.type).setdefault(record.type.rpartition(".")[2], []).append(own)
            for name, values in records.grouped(record.fields).items():
                kind = self.fields[f"{record.type}.{name}"]
                value = (
                    values
                    if kind == "list"
                    else _TRUTHS.get(str(values[0]), values[0])
                    if kind == "truth"
                    else values[0]
                )
                _holder(own, name)[name.rpartition(".")[2]] = value
        return json.dumps(whole, ensure_ascii=False)

    def _record(self, record: Record) -> Tree:
        keys, parts, others = self.keys.get(record.type, ()), list[str | Tree](), []
        for name, value in record.fields:
            leaf = Production(as_token(f"{record.type}.{name}"), ("'", "'") if isinstance(value, str) else ("0",), True)
            field: list[str | Tree] = [as_token(name), "=", Tree(leaf.with_value(str(value)).label)]
            if name in keys:
                parts += field
            else:
                others.append(_node("Field", field))
        parts += ["(", trees.joined(others), ")"] if others else []
        return _node("Record", [as_token(record.type), *parts])


def _node(category: str, parts: Sequence[str | Tree]) -> Tree:
    template = tuple(part if isinstance(part, str) else SLOT + production(part.label).category for part in parts)
    return Tree(Production(category, template).label, tuple(part for part in parts if isinstance(part, Tree)))


def _members(tree: Tree) -> Sequence[Tree]:
    return tree.children if trees.is_joint(production(tree.label)) else [tree]


def _fields(node: Tree) -> Iterator[tuple[str, Value]]:
    template = production(node.label).template
    slots = (place for place, token in enumerate(template) if token.startswith(SLOT))
    for place, child in zip(slots, node.children, strict=True):
        if (leaf := production(child.label)).is_value:
            yield (
                unquote(template[place - 2]),
                leaf.value if leaf.template[0] == "'" else records.number_value(float(leaf.value)),
            )
        else:
            yield from (field for member in _members(child) for field in _fields(member))


def _holder(content: dict[str, Any], path: str) -> dict[str, Any]:
    """The object that holds the last key of a dotted path; of a list's objects, the last."""
    for key in path.split(".")[:-1]:
        inner = content.setdefault(key, {})
        content = inner[-1] if isinstance(inner, list) else inner
        if not isinstance(content, dict):
            raise InputError(f"the field {key} holds a value and other fields")
    return content
