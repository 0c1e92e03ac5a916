"""OMMs as XML. Expat is used bare, because only so does it tell the line of each element."""

import re
from xml.parsers import expat

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.markup import parser_without_entities
from orbtour.formats.catalog.omm import Message, quantity_of, refuse_other_message, too_deep
from orbtour.formats.text import MAX_NESTING

_BLOCK_CHARACTERS = 1 << 20


def read_xml(text: str, builder: CatalogBuilder) -> None:
    check_count(text.count("</MEAN_ANOMALY>"))
    parser, message = parser_without_entities(), Message()
    units: list[str | None] = []  # of each element that is open
    characters: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        units.append(attributes.get("units"))
        characters.clear()
        if len(units) <= 2:
            refuse_other_message(tag.rpartition(":")[2], parser.CurrentLineNumber)
        elif len(units) > MAX_NESTING:
            raise too_deep(parser.CurrentLineNumber)

    def end(tag: str) -> None:
        unit = units.pop()
        if quantity := quantity_of(tag):
            content = "".join(characters).strip()
            content = f"{content} [{unit}]" if unit and content else content
            message.put(quantity, content, parser.CurrentLineNumber)
        elif tag.lower().endswith(("segment", "omm")):
            message.hand_to(builder)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters.append
    # XML allows nothing before its declaration, but a pasted file often has blank lines there.
    first = text.index("<")
    blank_lines = "\n" * text.count("\n", 0, first)
    if declaration := re.compile(r"<\?xml[^>]*>").match(text, first):
        blank_lines, first = blank_lines + "\n" * declaration[0].count("\n"), declaration.end()
    try:
        parser.Parse(blank_lines)
        for k in range(first, len(text), _BLOCK_CHARACTERS):
            parser.Parse(text[k : k + _BLOCK_CHARACTERS])
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut off ({expat.ErrorString(error.code)})"
        builder.reject(InputError(f"{cause}, and nothing after it is read", line=error.lineno))
