"""Slips in a command line: mended where they have one meaning, and else put in plain words."""

import re
from collections.abc import Sequence

from cyclopts import App, CycloptsError, MissingArgumentError, UnusedCliTokensError

from orbtour.errors import hint
from orbtour.formats.text import quoted

_LONG_OPTION = re.compile(r"(?:--|[–—]-?)([A-Za-z][\w-]*)(=.*)?", re.DOTALL)
_LIKE_AN_OPTION = re.compile(r"--?[A-Za-z][\w-]*")


def mended(words: Sequence[str]) -> list[str]:
    """Undo capitals in an option's name, and the long dash that a word processor makes of --."""
    end = words.index("--") if "--" in words else len(words)
    head = [_mended_word(word) for word in words[:end]]
    if head[:1] == ["help"]:
        head = [*head[1:], "--help"]
    return [*head, *words[end:]]


def _mended_word(word: str) -> str:
    option = _LONG_OPTION.fullmatch(word)
    if option is None:
        return word
    name, value = option.groups(default="")
    return f"--{name.lower()}{value}"


def explained(error: CycloptsError, app: App, words: Sequence[str]) -> str:
    """Say in one line why the words could not be parsed."""
    chain, apps, rest = app.parse_commands(words)
    # An unknown option comes first: the parser may have taken it for the source, and failed later.
    if chain and (unknown := _unknown_option(apps[-1], rest)):
        return f"{chain[0]} has no option {unknown}"
    if isinstance(error, UnusedCliTokensError) and error.unused_tokens:
        return (
            f"{quoted(' '.join(error.unused_tokens))} belongs to no option; "
            "write a list as A,B and a range as LO..HI, and quote a value that has spaces"
        )
    if isinstance(error, MissingArgumentError) and error.argument:
        name = error.argument.name
        if name in words:
            following = words[words.index(name) + 1 :]
            if following:
                return f"{name} needs a value, not {quoted(following[0])}"
            return f"{name} needs a value"
        return f"{chain[0]} needs {name}; see orbtour {chain[0]} --help"
    return " ".join(str(error).split())


def _unknown_option(command: App, words: Sequence[str]) -> str | None:
    """The first option that the command lacks, with the nearest that it has."""
    arguments = command.assemble_argument_collection()
    known = [name for argument in arguments for name in argument.names if name.startswith("--")]
    for word in words:
        option = _LIKE_AN_OPTION.match(word)
        if option and option[0].replace("_", "-") not in known:
            near = hint(option[0].lstrip("-"), [name.lstrip("-") for name in known])
            return option[0] + near.replace("'", "'--", 1)
    return None
