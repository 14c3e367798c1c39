"""Bytes to text. Only a byte-order mark or valid UTF-8 is certain: any other choice is shown to the user."""

import codecs
import re
from typing import Any

from audit.refusals import Refusal
from bunkers.sheets.cells import quoted
from bunkers.sheets.reading import Reading

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)), "gb18030"]
_WORD = re.compile(rb"[^\x00-\x20,;\"]+")
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\W\d][¡-¬¯±³¹¼-¿×÷][^\W\d]|[£¥¯][a-z]|[^\x00-\x7f\xa0]{4}")  # noqa: RUF001
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1a]")
_SAMPLE_BYTES = 200_000


def decode(data: bytes, encoding: str, reading: Reading[Any]) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding or _unicode(data))
    if not encoding:
        words = _foreign_words(data)
        encoding = _code_page(words)
        example = quoted(words[0].decode(encoding, "replace"))
        reading.warnings.append(
            f"The file is not UTF-8. It was read as {encoding}, which gives {example}. "
            "If that is wrong, name the encoding with --encoding."
        )
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        number = data.count(b"\n", 0, error.start) + 1
        raise Refusal(
            f"Line {number} is not {encoding} text. "
            "Name the encoding with --encoding, or save the file as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise Refusal(f"--encoding {quoted(encoding)} is not known. Try utf-8, cp1252 or gbk.") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        number = text.count("\n", 0, text.index("\x00")) + 1
        raise Refusal(f"Line {number} holds a NUL character, so the file is damaged or is not text.")
    reading.notes.append(f"Encoding: {encoding}.")
    return text


def _unicode(data: bytes) -> str:
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL.findall(start)) > len(start) / 20 + 1 or start.startswith(b"%PDF"):
        raise Refusal("The file is neither text nor a workbook. Save it as CSV, xlsx, xls or ods.")
    return "utf-8" if data.isascii() or _decodes(data, "utf-8") else ""


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _foreign_words(data: bytes) -> list[bytes]:
    """The words that are not ASCII: the figures around them would only drown the evidence."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    if len(lines) > _SAMPLE_BYTES:
        first = len(lines) - len(lines.lstrip(bytes(range(128))))
        lines = lines[max(first - 40, 0) :][:_SAMPLE_BYTES]
    words = [word for word in dict.fromkeys(_WORD.findall(lines)) if not word.isascii()]
    return words[:-1] if len(lines) == _SAMPLE_BYTES and len(words) > 1 else words


def _code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    if _is_chinese(sample):
        return "gb18030"
    if any(_decodes(word, "utf-8") for word in words) and _decodes(sample, "cp1252"):
        raise Refusal(
            "The file mixes UTF-8 with another encoding. Save it as UTF-8, or name one with --encoding."
        )
    if _decodes(sample, "cp1252") and not _NOT_WESTERN.search(sample.decode("cp1252")):
        return "cp1252"
    from charset_normalizer import from_bytes

    if best := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
        return best.encoding
    raise Refusal("The file's encoding cannot be told. Name it with --encoding, such as cp1252 or gbk.")


def _is_chinese(sample: bytes) -> bool:
    """Whether it is GBK, and mostly the everyday characters: other code pages give rare ones, or none."""
    if not _decodes(sample, "gb18030"):
        return False
    pairs = [letter.encode("gb18030") for letter in sample.decode("gb18030") if not letter.isascii()]
    everyday = sum(0xA1 <= pair[0] <= 0xD7 and pair[1] >= 0xA1 for pair in pairs)
    return len(pairs) > 1 and everyday >= 0.75 * len(pairs)
