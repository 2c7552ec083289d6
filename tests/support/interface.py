"""The public interface, as lines of text that a later release may add to but never lose."""

import inspect

import roadskel as rs
from roadskel.cli.main import main


def _arguments(name, function):
    yield name
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        place = "" if argument.kind == argument.KEYWORD_ONLY else f" at {position}"
        default = "" if argument.default is argument.empty else f" = {argument.default!r}"
        if argument.name != "self":
            yield f"{name}({argument.name}){place}{default}"


def _members(kind):
    ours = [base for base in kind.__mro__[::-1] if base.__module__.startswith("roadskel")]
    return {name: value for base in ours for name, value in vars(base).items()}


def public_names():
    for name in rs.__all__:
        thing = getattr(rs, name)
        yield from _arguments(name, thing) if inspect.isfunction(thing) else [name]
        for member, value in _members(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith("_"):
                full = f"{name}.{member}"
                yield from _arguments(full, value) if inspect.isfunction(value) else [full]


def flags():
    for name, command in main.commands.items():
        for option in command.params:
            yield from (f"{name} {f}" for f in option.opts + option.secondary_opts if f[0] == "-")
