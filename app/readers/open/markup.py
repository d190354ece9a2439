"""What no XML may hold: text that is declared once, and that the parser repeats at each use."""

import re

from app.readers.context import File

_DECLARATION = re.compile(rb"<!(ENTITY|ATTLIST)")
_LONG_NAMESPACE = re.compile(rb"""xmlns[^\s=]{0,100}\s*+=\s*+("[^"]{500}|'[^']{500})""")


def refuse_repeats(file: File, xml: bytes) -> None:
    plain = xml.replace(b"\0", b"")  # UTF-16 would hide them.
    if _DECLARATION.search(plain):
        raise file.error(
            "it declares XML entities or default attributes, which are refused. Remove the "
            "DOCTYPE, or save the file again.",
            "xml_entities",
        )
    if _LONG_NAMESPACE.search(plain):
        raise file.error(
            "it has an XML namespace of 500 characters or more. Save the file again.", "xml_syntax"
        )
