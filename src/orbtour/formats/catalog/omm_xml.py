"""OMMs as XML. Expat is used bare, because only so does it tell the line of each element."""

import re
from xml.parsers import expat

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.markup import parser_without_entities
from orbtour.formats.catalog.omm import Message, quantity_of, refuse_other_message, too_deep
from orbtour.formats.text import MAX_NESTING

_BLOCK_CHARACTERS = 1 << 20


def read_xml(text: str, first_line: int, builder: CatalogBuilder) -> None:
    check_count(text.count("</MEAN_ANOMALY>"))
    parser, message = parser_without_entities(), Message()
    above = first_line - 1
    opened: list[dict[str, str]] = []  # the attributes of each element that is open
    characters: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        opened.append(attributes)
        characters.clear()
        if len(opened) <= 2:
            refuse_other_message(tag.rpartition(":")[2], parser.CurrentLineNumber + above)
        elif len(opened) > MAX_NESTING:
            raise too_deep(parser.CurrentLineNumber + above)

    def end(tag: str) -> None:
        attributes = opened.pop()
        if attributes and attributes.get("parameter") == "DECAY_DATE":  # as Space-Track has it
            tag = "DECAY_DATE"
        if quantity := quantity_of(tag):
            unit = attributes.get("units")
            content = "".join(characters).strip()
            content = f"{content} [{unit}]" if unit and content else content
            message.put(quantity, content, parser.CurrentLineNumber + above)
        elif tag.lower().endswith(("segment", "omm")):
            message.hand_to(builder)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters.append
    first, blank_lines = 0, ""
    if declaration := re.match(r"<\?xml[^>]*>", text):  # its encoding no longer holds
        blank_lines, first = "\n" * declaration[0].count("\n"), declaration.end()
    try:
        parser.Parse(blank_lines)
        for k in range(first, len(text), _BLOCK_CHARACTERS):
            parser.Parse(text[k : k + _BLOCK_CHARACTERS])
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut off ({expat.ErrorString(error.code)})"
        cause += ", and the rest of it is not read"
        builder.reject(InputError(cause, line=error.lineno + above))
