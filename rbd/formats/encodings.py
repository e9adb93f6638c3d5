"""From a file's bytes to text: the one place that knows encodings, line ends and composed accents."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from rbd.base.errors import Doubt, InputError, quoted
from rbd.formats.paths import PathLike, read_bytes, shown

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FILES = {
    b"PK\3\4": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an old or password-protected office document",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a rich-text document",
}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^<>]{0,99}encoding\s*=\s*["']([\w.-]+)""", re.IGNORECASE)
_CHARSET = re.compile(rb'(?im)(?:^|[{\[;,])[ \t]{0,99}"?charset"? {0,9}= {0,9}"?([\w.-]+)')
_SAMPLE = 1 << 20
_STRAY = re.compile("[\udc80-\udcff]")
_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
_PILED_ACCENTS = re.compile(r"[^\x00-\u02ff\w\s]{2000}")
_FENCED = re.compile(r"\s*```[\w-]*[ \t]*(?=\n)")


class Text(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()  # what was guessed


def read_text(path: PathLike, encoding: str | None = None) -> Text:
    return decode(read_bytes(path), path, encoding)


def decode(data: bytes, path: PathLike, encoding: str | None = None) -> Text:
    """The text, with newlines for line ends and with accents composed.

    The first of these decides: a byte-order mark, the caller's `encoding`, bytes that are sound UTF-8 or UTF-16,
    the encoding that the file declares, as XML and DOT can, and last a guess, with a note.
    """
    file = shown(path)
    for start, what in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"{file}: it is {what}, and not text. Save what it holds as plain text.")
    chosen = _codec(encoding, "") if encoding else None
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        chosen = None
    if chosen in (None, "utf-16"):
        marked = marked or _unmarked_utf16(data)
    if known := marked or chosen:
        text, notes = _strictly(data, known, file), ()
    else:
        try:
            text, notes = data.decode(), ()
        except UnicodeDecodeError:
            return _finished(_legacy(data, file), file)
    return _finished(Text(text, notes), file)


def _finished(read: Text, file: str) -> Text:
    text = read.text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{file}:{line}: it has a NUL byte, so it is not text. Give a text file, saved as UTF-8.")
    if (fence := _FENCED.match(text)) and text.rstrip().endswith("\n```"):  # copied from a README
        text = "\n" * fence[0].count("\n") + text.rstrip()[fence.end() : -3]
    if not text.isascii() and not unicodedata.is_normalized("NFC", text):
        if _PILED_ACCENTS.search(text):  # sorting them takes quadratic time
            raise InputError(f"{file}: it has 2,000 accents or signs in a row, so it is not text. Give a text file.")
        text = unicodedata.normalize("NFC", text)
    return Text(text, read.notes)


def _codec(name: str, where: str) -> str:
    try:
        codec = codecs.lookup(re.sub(r"(?i)^win-?(?=\d)", "cp", name.strip()).replace("big-5", "big5")).name
        if codec not in _NOT_FOR_FILES:
            b"    ".decode(codec, "ignore")  # refuses those that are not for text
            return codec
    except (LookupError, ValueError):
        pass
    raise InputError(f"{where}{quoted(name)} is no encoding. Give one such as utf-8, utf-16, cp1251 or cp1252.")


def _strictly(data: bytes, codec: str, file: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{file}:{line}: the text is not {codec}. Name its encoding with --encoding, or save it as UTF-8."
        ) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every other byte of digits, signs and Latin letters is zero."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if len(data) % 2 or max(even, odd) * 16 < min(len(data), 4096) or min(even, odd) * 8 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _legacy(data: bytes, file: str) -> Text:
    declared = _XML_ENCODING.match(data) or _CHARSET.search(data)
    codec = _codec(declared[1].decode(), f"{file}: its charset ") if declared else "utf-8"
    if not codec.startswith(("utf", "ascii")) and codec != "iso8859-1":
        return Text(_strictly(data, codec, file))
    if codec == "iso8859-1":  # what Windows calls Latin-1 has curly quotes too
        return Text(data.decode("ascii", "surrogateescape").translate(_AS_WESTERN))
    text = data.decode(errors="surrogateescape")
    first = _STRAY.search(text)
    start = first.start() if first else 0
    sample = text[max(0, start - _SAMPLE) : start + _SAMPLE]
    strays = len(_STRAY.findall(sample))
    if len(sample) - len(sample.encode("ascii", "ignore")) >= 2 * strays:
        text, guess = text.translate(_AS_WESTERN), "UTF-8 with stray Windows-1252 letters"
    else:
        if _is_cyrillic(sample.encode(errors="surrogateescape")):
            text, guess = data.decode("cp1251", "replace"), "Windows-1251"
        else:
            text, guess = data.decode("ascii", "surrogateescape").translate(_AS_WESTERN), "Windows-1252"
        start = next(match.start() for match in re.finditer(rb"[\x80-\xff]", data))
    line = len(re.findall(r"\r\n?|\n", text[:start])) + 1
    word = re.findall(r"\w*$", text[max(0, start - 20) : start])[0] + re.findall(r".\w*", text[start : start + 30])[0]
    note = f"{file}:{line}: the text is not UTF-8, so it is read as {guess}, which gives {quoted(word)}."
    return Text(text, (Doubt(f"{note} If that is wrong, name the encoding with --encoding."),))


def _is_cyrillic(data: bytes) -> bool:
    """Cyrillic letters come in whole words, and Western accents among ASCII letters."""
    together = len(re.findall(rb"[\xc0-\xff](?=[\xc0-\xff])", data))
    among = len(re.findall(rb"[A-Za-z](?=[\xc0-\xff])|[\xc0-\xff](?=[A-Za-z])", data))
    alone = len(re.findall(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xd6\xd8-\xdf\xe1-\xff](?![A-Za-z\xc0-\xff])", data))
    return together + alone > among
