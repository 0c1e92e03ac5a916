"""Name the options in a message as its reader does.

Code writes an option as its flag, as in "shorten --stay" or "use --method default", and need not
know who will read it. Here that becomes `stay_days` and `method="default"` for a Python caller,
or the key that a mission file used. The Python form is recognised too, so a message that quotes
another message can be spelled again for a different reader.

Whatever stands in quotes is the user's own text, and is never changed. So put an id or a path into
a message with `!r`, or pass it through `verbatim`.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from orbtour.options.declaration import Choice, Count, Number, Option, Text
from orbtour.options.table import OPTIONS


@dataclass(frozen=True)
class TypedKey:
    """The key under which a user gave an option, and its place if that was in a mission file."""

    text: str
    file: str | None = None
    line: int | None = None


TypedKeys = Mapping[str, TypedKey]
"""By the field of the option."""

# Messages also name flags that are not in the table of options, such as --depart of `orbtour leg`.
# A Python caller knows each of them as this argument of a function.
_ARGUMENTS = {
    "arrive": "arrive_s",
    "depart": "depart_s",
    "out": "out",
    "replay": "replay",
    "vary": "vary",
}


def _python_name(option: Option) -> str:
    if option.record == "Spacecraft":
        return f"Spacecraft.{option.field}"
    return option.field


_PYTHON_NAMES = _ARGUMENTS | {name: _python_name(option) for name, option in OPTIONS.items()}
_NAMES = {python_name: name for name, python_name in _PYTHON_NAMES.items()}

# An apostrophe follows a letter, and a quote that opens does not.
_OPENING = r"(?<![\w\\])"
_IN_QUOTES = _OPENING + r"""(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")"""
_FLAG = r"(?<![^\s(])--(?P<name>[a-z][a-z0-9-]*+)(?![\w/]|\.\w)"
_IN_PYTHON = r"""`(?P<python_name>[\w.]+)(?:="?(?P<value>[\w.+-]+)"?)?`"""
_QUOTE_OR_OPTION = re.compile(f"{_IN_QUOTES}|{_FLAG}|{_IN_PYTHON}")
_NUMBER_AFTER_FLAG = re.compile(r" (-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)d?(?!\w|\.\d)")
_WORD_AFTER_FLAG = re.compile(r" ([\w-]+)")


@dataclass(frozen=True)
class _Mention:
    """A place in a message that names an option, perhaps with a value."""

    name: str
    value: str | None
    start: int
    end: int
    as_flag: str


def for_python(message: str, keys: TypedKeys | None = None) -> str:
    """The message for a Python caller, who gave some options under these keys."""
    return _respelled(message, keys or {}, lambda each: _assignment(_PYTHON_NAMES[each.name], each))


def for_command_line(message: str, keys: TypedKeys | None = None) -> str:
    """The message for the user of a command, whose mission file has these keys."""
    return _respelled(message, keys or {}, lambda each: each.as_flag)


def first_typed_key(message: str, keys: TypedKeys) -> TypedKey | None:
    """The key of the first option in a message that was given under one of the keys."""
    for mention in _mentions(message):
        if key := _typed_key(mention, keys):
            return key
    return None


def verbatim(text: str) -> str:
    """A user's text for a message. It gets quotes only if it could be misread without them."""
    has_open_quote = re.search(_OPENING + "['\"]", re.sub(_IN_QUOTES, "", text))
    if has_open_quote or any(_mentions(text)):
        return repr(text)
    return text


def _respelled(message: str, keys: TypedKeys, spell: Callable[[_Mention], str]) -> str:
    pieces = []
    position = 0
    for mention in _mentions(message):
        pieces.append(message[position : mention.start])
        key = _typed_key(mention, keys)
        pieces.append(_assignment(key.text, mention) if key else spell(mention))
        position = mention.end
    pieces.append(message[position:])
    return "".join(pieces)


def _typed_key(mention: _Mention, keys: TypedKeys) -> TypedKey | None:
    option = OPTIONS.get(mention.name)
    return keys.get(option.field) if option else None


def _assignment(name: str, mention: _Mention) -> str:
    """The form that Python and TOML share."""
    if mention.value is None:
        return f"`{name}`"
    if mention.value[0].isalpha():
        return f'`{name}="{mention.value}"`'
    return f"`{name}={mention.value}`"


def _mentions(message: str) -> Iterator[_Mention]:
    if "--" not in message and "`" not in message:
        return
    for found in _QUOTE_OR_OPTION.finditer(message):
        if found["name"] in _PYTHON_NAMES:
            name = found["name"]
            value = _value_after(name, message, found.end())
            end = value.end() if value else found.end()
            as_flag = message[found.start() : end]
            yield _Mention(name, value[1] if value else None, found.start(), end, as_flag)
        elif found["python_name"] in _NAMES:
            name = _NAMES[found["python_name"]]
            as_flag = f"--{name} {found['value']}" if found["value"] else f"--{name}"
            yield _Mention(name, found["value"], found.start(), found.end(), as_flag)


def _value_after(name: str, message: str, position: int) -> re.Match[str] | None:
    """The word after a flag, if it is a value of that option and not the rest of the sentence."""
    kind = OPTIONS[name].kind if name in OPTIONS else None
    if isinstance(kind, Number | Count):
        return _NUMBER_AFTER_FLAG.match(message, position)
    word = _WORD_AFTER_FLAG.match(message, position)
    if isinstance(kind, Choice | Text) and word and word[1] in kind.words:
        return word
    return None
