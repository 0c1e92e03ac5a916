"""Users' text, made safe to show."""

_CONTROLS = [*range(0x20), *range(0x7F, 0xA0)]
_LINE_SEPARATORS = [0x2028, 0x2029]
# Unicode's Bidi_Control characters can make a name, and the numbers after it, read backwards.
_DIRECTION_MARKS = [0x061C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
# Python puts these in place of the bytes of a file's name that are not UTF-8.
_SURROGATES = range(0xD800, 0xE000)
_ESCAPES = {
    code: repr(chr(code))[1:-1]
    for code in (*_CONTROLS, *_LINE_SEPARATORS, *_DIRECTION_MARKS, *_SURROGATES)
}


def safe_text(text: str) -> str:
    """Spell out control characters, so that users' text is one line and steers no display."""
    return text.translate(_ESCAPES)
