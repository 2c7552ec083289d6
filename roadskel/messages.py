"""Sentences that name options as data, so that each front end can spell them in its own way."""

import json
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias


class Option(NamedTuple):
    """An argument's name in Python, and a value for it unless that is ``...``."""

    name: str
    value: Any


class Guess(Option):
    """The likeliest answer to a question about a file, for the user to check."""


class _Advice(NamedTuple):
    message: "Message"
    otherwise: str


class Message:
    """Text and options, joined with ``+``.

    >>> str("Pass " + option("units", {"time": "min"}) + " or see " + option("columns") + ".")
    'Pass `units={"time": "min"}` or see `columns=`.'
    """

    def __init__(self, *parts: "Text | Option | _Advice") -> None:
        self._parts: list[str | Option | _Advice] = []
        for part in parts:
            self._parts += part._parts if isinstance(part, Message) else [part]

    def __add__(self, other: "Text") -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def __str__(self) -> str:
        return self.spelled(as_argument)

    def __format__(self, spec: str) -> str:
        warnings.warn("An f-string turns a message's options into text. Use +.", stacklevel=2)
        return str(self)

    @property
    def parts(self) -> list[str | Option]:
        return [
            piece
            for part in self._parts
            for piece in (part.message.parts if isinstance(part, _Advice) else [part])
        ]

    @property
    def options(self) -> list[Option]:
        return [part for part in self.parts if isinstance(part, Option)]

    def spelled(self, spell: Callable[[Option], str]) -> str:
        return "".join(part if isinstance(part, str) else spell(part) for part in self.parts)

    def offering(self, names: Mapping[str, str | None]) -> "Message":
        """The message for a caller that has other names for some options, or None for none."""
        parts: list[str | Option | _Advice] = []
        for part in self._parts:
            if isinstance(part, _Advice):
                lacking = any(names.get(name, name) is None for name, _ in part.message.options)
                renamed = part._replace(message=part.message.offering(names))
                parts.append(part.otherwise if lacking else renamed)
            elif isinstance(part, Option):
                parts.append(part._replace(name=names.get(part.name) or part.name))
            else:
                parts.append(part)
        return Message(*parts)


Text: TypeAlias = str | Message


def option(name: str, value: Any = ...) -> Message:
    return Message(Option(name, value))


def guess(name: str, value: Any) -> Message:
    return Message(Guess(name, value))


def merged_guesses(message: Message) -> dict[str, Any]:
    """All of a message's guesses, as arguments."""
    answers: dict[str, Any] = {}
    for name, value in (named for named in message.options if isinstance(named, Guess)):
        answers[name] = {**answers.get(name, {}), **value} if isinstance(value, Mapping) else value
    return answers


def advice(message: Message, *, otherwise: str) -> Message:
    """A remedy by an option, and another for the callers that lack that option."""
    return Message(_Advice(message, otherwise))


def as_argument(named: Option) -> str:
    return f"`{named.name}={'' if named.value is ... else _literal(named.value)}`"


def _literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
