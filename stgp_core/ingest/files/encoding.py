"""Text files in any usual encoding, as UTF-8 blocks of whole lines."""

import codecs
from collections.abc import Iterator

from stgp_core.errors import InputError
from stgp_core.ingest.files import limits
from stgp_core.ingest.files.sources import Source
from stgp_core.ingest.files.table import UnusableTableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western first: headers are too short for detection to tell the European pages apart unaided.
_EUROPEAN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_EUROPEAN_SIGNS = frozenset("°º²³µØøáàâãäåæçéèêëíìîïñóòôõöúùûüßÄÅÆÉÖÜÁÍÓÚąćęłńśźżŚŁŻ–—‘’“”€\xa0")


def choose_encoding(name: str, start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > len(start[:2000]) / 3 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if b"\0" in start[:512].rstrip(b"\0"):
        raise UnusableTableError(f"{name} is not a table. Save it as CSV, xlsx or Parquet.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return _code_page(start)
    return "utf-8"


def line_blocks(source: Source, encoding: str, *, size: int = 2**22) -> Iterator[bytes]:
    """Blocks that end at the end of a line, with every line ending as a line feed."""
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    rest = b""
    for n, block in enumerate(source.blocks(size)):
        if encoding != "utf-8":
            block = decoder.decode(block).encode()
        text = rest + (block if n else block.removeprefix(codecs.BOM_UTF8))
        end = _last_line_end(text)
        rest = text[end:]
        if len(rest) > limits.MAX_LINE_BYTES:
            raise InputError(
                f"{source.name} has a line longer than {limits.MAX_LINE_BYTES // 2**20} MB, "
                "which is the limit. Export it with one record a line."
            )
        if end:
            yield _tidy(text[:end])
    if rest := rest.rstrip(b"\x1a\0"):  # old Windows programs mark the end of a file
        yield _tidy(rest + b"\n")


def _last_line_end(text: bytes) -> int:
    # A final carriage return may be half of a pair.
    end = text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1
    if b'"' in text and text.count(b'"', 0, end) % 2:  # the line ends inside a quoted cell
        opened = text.rfind(b"\n", 0, text.rfind(b'"', 0, end)) + 1
        if opened and end - opened < 10_000:
            return opened
    return end


def _tidy(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text.isascii():
        try:
            text.decode()
        except UnicodeDecodeError:  # a legacy page whose first accent comes late in the file
            return text.decode(_code_page(text), errors="replace").encode()
    return text


def _code_page(text: bytes) -> str:
    sample = b"\n".join([line for line in text.splitlines() if not line.isascii()][:50])

    def oddities(page: str) -> int:
        letters = sample.decode(page, errors="replace")
        return sum(not (letter.isascii() or letter in _EUROPEAN_SIGNS) for letter in letters)

    page = min(_EUROPEAN_PAGES, key=oddities)
    if max(sample).to_bytes() >= b"\xe0" and _has_foreign_words(sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample).best()
        return best.encoding if best else page
    return page


def _has_foreign_words(sample: bytes) -> bool:
    """Four accented letters in a row do not occur in a language written in Latin script."""
    return b"\x80" * 4 in sample.translate(bytes(range(128)) + b"\x80" * 128)
