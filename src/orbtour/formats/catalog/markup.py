"""XML from users' files: no entity is expanded, and no large tree is kept in memory."""

from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser
from xml.parsers import expat

from orbtour.errors import InputError

MAX_ELEMENT_BYTES = 10_000_000
"""Of one streamed element, such as a row of a sheet."""

_BLOCK_BYTES = 4096  # more keeps enough elements alive to wake the garbage collector: twice as slow


def parser_without_entities() -> expat.XMLParserType:
    """A parser that refuses a DOCTYPE, the one place where entities can be declared."""
    parser = expat.ParserCreate()

    def refuse(*_: object) -> None:
        cause = "its XML has a DOCTYPE, which is refused so that entities are never expanded"
        raise InputError(cause, line=parser.CurrentLineNumber)

    parser.StartDoctypeDeclHandler = refuse
    parser.buffer_text = True
    return parser


def stream_children(stream: IO[bytes], of: str | None = None) -> Iterator[Element]:
    """Yield the children of the root, or those `of` its child with that name, and forget each."""
    builder, guard = TreeBuilder(), parser_without_entities()
    document = builder.start("document", {})  # a hold on the tree while it grows
    parser, unfinished_bytes = XMLParser(target=builder), 0
    while block := stream.read(_BLOCK_BYTES):
        unfinished_bytes += len(block)
        if unfinished_bytes > MAX_ELEMENT_BYTES:
            limit = f"{MAX_ELEMENT_BYTES / 1e6:g} MB"
            raise InputError(f"an element of its XML is larger than the limit of {limit}")
        if not len(document):  # entities are declared before the root
            guard.Parse(block)
        parser.feed(block)
        parents = document[0] if of and len(document) else document
        for parent in parents:
            finished = parent[:-1] if parent is parents[-1] else parent[:]
            if finished:
                unfinished_bytes = 0
                del parent[: len(finished)]
                if of in (None, local_name(parent)):
                    yield from finished
        del parents[:-1]
    parser.close()
    yield from document.iterfind(f"*/{{*}}{of}/*" if of else "*/*")


def local_name(element: Element) -> str:
    """An element's tag without its namespace."""
    return element.tag.rpartition("}")[2]
