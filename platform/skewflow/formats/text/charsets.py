"""Which encoding some bytes are in."""

import codecs
import re
import unicodedata
from itertools import pairwise

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_LATIN = ("cp1252", "cp1250", "cp1254", "mac_roman", "cp850")
_OTHERS = ("cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874")
_SAMPLE = 1 << 16
_ENOUGH = 32  # bytes of words, to tell one script from another
_WORD = re.compile(rb"[\x40-\x7b\x7d-\xff]+")
_PUNCTUATION = re.compile(r"[\xa0\u2013\u2014\u2019·°]|^[\u2018“„«€]|[”“»²³€®™…ºª]$")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or that the zero bytes of bare UTF-16 do."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:_SAMPLE:2].count(0), head[1:_SAMPLE:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(head), _SAMPLE) // 16):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def declared_encoding(head: bytes) -> str | None:
    """The encoding that an XML declaration names, if it could be that of these bytes."""
    if found := _DECLARATION.match(head):
        try:
            name = codecs.lookup(found[1].decode()).name
            if found[0].decode(name) == found[0].decode():
                return name
        except (LookupError, ValueError):
            pass
    return None


def likely_code_pages(data: bytes) -> list[str]:
    """The legacy encodings that `data` may be in: one if it stands out, none if it is mixed."""
    lines = b"\n".join(line for line in data.split(b"\n") if not line.isascii())
    if _partly_utf8(lines):
        return []
    sample = _sample(lines)
    for share in (1, 0.9):
        for encoding in _LATIN:
            if _latin_share(sample, encoding) >= share:
                return [encoding]
    from charset_normalizer import from_bytes

    found = list(from_bytes(sample, cp_isolation=list(_OTHERS), threshold=0.5))
    if found and len(sample) >= _ENOUGH and found[0].chaos <= 0.1:
        best = found[0]
        if all(
            m.chaos > best.chaos + 0.05 or m.coherence < best.coherence - 0.2 for m in found[1:]
        ):
            return [best.encoding]
    return [*(match.encoding for match in found[:3]), "cp1252"] if found else ["cp1252", "cp1250"]


def example_word(data: bytes, encoding: str) -> str:
    """The first word that is not ASCII, as `encoding` reads it."""
    return _sample(data).partition(b" ")[0][:24].decode(encoding, "ignore")


def _sample(data: bytes) -> bytes:
    """The distinct words that are not ASCII."""
    words = dict.fromkeys(word[:200] for word in _WORD.findall(data) if not word.isascii())
    return b" ".join(list(words)[:1000])


def _partly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return sound > 2 * broken or bool(re.search("[A-Za-z][À-ž][a-z]|[A-Za-z]{2}[À-ž]", text))


def _latin_share(sample: bytes, encoding: str) -> float:
    """The share of words whose accents are scattered among plain letters, with no symbols."""
    try:
        words = re.findall(r"[A-Za-z\x80-\uffff]+", sample.decode(encoding))
    except UnicodeDecodeError:
        return 0
    accented = [word for word in words if not word.isascii()]
    return sum(map(_is_latin_word, accented)) / max(len(accented), 1)


def _is_latin_word(word: str) -> bool:
    if len(word) == 1:
        return True
    for part in filter(None, _PUNCTUATION.split(word)):
        if any(unicodedata.category(letter) not in ("Lu", "Ll") for letter in part):
            return False
        if len(part) > 1 and 4 * len(part.encode("ascii", "ignore")) < len(part):
            return False
        if any(not b.isascii() and b.isupper() and a.islower() for a, b in pairwise(part)):
            return False
    return True
