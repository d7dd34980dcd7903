"""Offering the likely encodings of text that is neither Unicode nor Western."""

import re
from contextlib import suppress

from ...errors import excerpt
from .source import LocatedError, Source

_USUAL = ("gbk", "cp932", "cp949", "big5", "cp1251", "cp1253", "cp1256", "cp1255", "cp874")


def encoding_question(source: Source) -> LocatedError:
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in source.content[:200_000].splitlines()[:1000] if not line.isascii())
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=list(_USUAL))]
    # On a few short names the detector is unsure. Text in the commonest 3,755 Chinese characters is hardly chance.
    if re.fullmatch(rb"(?:[\x00-\x7f]|[\xa1-\xd7][\xa1-\xfe])*+", sample):
        likely.insert(0, "gbk")
    readings = {}
    for encoding in (*likely, *_USUAL):
        with suppress(UnicodeError):
            readings[encoding] = "".join(re.findall(r"[^\x00-\x7f]+.?", sample.decode(encoding))[:3])[:12]
    offers = list(readings.items())[:3]
    shown = ", ".join(f"--encoding {encoding} gives {excerpt(text)}" for encoding, text in offers)
    advice = [("--encoding", encoding) for encoding, _ in offers] + [("--encoding", "cp1252")]
    return source.error(
        f"its text is neither UTF-8 nor Western; {shown or '--encoding names its code page'}"
    ).settled_by(*advice)
