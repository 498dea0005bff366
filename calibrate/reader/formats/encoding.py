"""Decoding bytes: in the encoding that the user names, that the file marks, or that gives plausible letters."""

import codecs
import re

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.reader.headers.header import parse_cell
from calibrate.reader.headers.lexicon import words_of
from calibrate.reader.headers.vocabulary import senses

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY_ENCODINGS = ("cp1252", "cp932", "euc_jp", "gb18030", "cp950", "cp949")
# For each encoding: the byte range of its commonest characters, and the characters most frequent in names and remarks.
_COMMON_BYTES = {"gb18030": (b"\xb0", b"\xd8"), "cp950": (b"\xa4", b"\xc7"), "cp949": (b"\xb0", b"\xc9")}
_SURNAMES_AND_WORDS = "王李林吴吳周徐朱胡郭何高程唐易方江金石大学學等年中一的不有梁柱板件第号號组組系列破混凝土筋剪"
_FREQUENT = {
    "gb18030": _SURNAMES_AND_WORDS + "张刘陈杨黄赵孙马罗郑试验坏钢无压弯东华清济南北建伟",
    "cp950": _SURNAMES_AND_WORDS + "張劉陳楊黃趙孫馬羅鄭試驗壞鋼無壓彎台臺灣成",
    "cp949": "김이박최정강조윤장임한오서신권황안송홍의에는을다대학교연구실험체보기둥전단파괴등외번호없음",
}
_SAMPLE_LENGTH = 20_000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_FOREIGN_RUN = re.compile(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([a-z]?))")
_WESTERN = re.compile(r"[À-ÿŠšŽžŒœ²³°·µ±§–—‘’“”…‰†\xa0´]{1,3}")
_JAPANESE_SIGN = re.compile(r"[\u3000-\u30ff\uff01-\uff5e\u0391-\u03c9\u2010-\u22ff\u2460-\u25ff\u3300-\u33ff°±×´]")
_SHARED_SIGN = re.compile(r"[\u3000-\u303f\uff01-\uff5e\u0391-\u03c9\u2010-\u22ff\u3300-\u33ff°±×·]")
_HALF_WIDTH_WORD = re.compile(r"[ｦ-ﾟ]{3,}")


def decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the encoding's name if it had to be guessed."""
    guessed = None
    if named := encoding or _encoding_from_marks(content):
        text = _decode_as(content, named)
    elif (utf8_text := _try_decode(content, "utf-8")) is not None:
        text = utf8_text
    else:
        text, guessed = _decode_by_guessing(content)
    # Text has no NUL and hardly any control characters, so over 2 % of them shows a binary file or a wrong encoding.
    if "\x00" in text or len(_CONTROL.findall(text[:_SAMPLE_LENGTH])) > 0.02 * len(text[:_SAMPLE_LENGTH]) + 2:
        raise InputError(
            say("The file is not text, or not in this encoding. Save it as CSV or xlsx, or give {option_encoding}.")
        )
    return text.lstrip("\ufeff").rstrip("\x1a"), guessed


def _encoding_from_marks(content: bytes) -> str | None:
    """The encoding shown by a byte-order mark, by the zero bytes of ASCII in UTF-16, or by a JIS escape sequence."""
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > len(content[:4000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "iso2022_jp" if b"\x1b$B" in content[:_SAMPLE_LENGTH] else None


def _decode_as(content: bytes, name: str) -> str:
    try:
        # What people call Shift_JIS is nearly always Windows' superset of it.
        return content.decode("cp932" if codecs.lookup(name).name == "shift_jis" else name)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            say("Line {line} is not valid {encoding}. Give the right {option_encoding}.", line=line, encoding=name)
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            say(
                "There is no text encoding called {name}. Try utf-8, utf-16, cp932, euc_jp, gbk or cp1252.",
                name=name,
            )
        ) from None


def _try_decode(content: bytes, name: str) -> str | None:
    try:
        return content.decode(name)
    except UnicodeError:
        return None


def _decode_by_guessing(content: bytes) -> tuple[str, str]:
    """The text and its encoding: of the usual ones, that which gives most known words, then the likeliest letters.

    A table has too few words for a statistical detector. The sample starts at the first line that is not ASCII.
    """
    start = re.search(rb"[\x80-\xff]", content)
    skipped = content.rfind(b"\n", 0, start.start()) + 1 if start else 0
    samples = {
        name: text[skipped : skipped + _SAMPLE_LENGTH]
        for name in _LEGACY_ENCODINGS
        if (text := _try_decode(content, name)) is not None
    }
    # The East Asian encodings share their bytes, so that each reads the others' text as other letters.
    scores = {name: (_count_known_words(text), _plausibility(text, name)) for name, text in samples.items()}
    scores = {name: score for name, score in scores.items() if score[1] >= 0.6 or score[0] >= 3}
    if scores:
        best = max(scores, key=scores.__getitem__)
        return content.decode(best), best
    raise InputError(
        say(
            "The file is not a workbook, nor clearly text in Unicode, Windows-1252, or a Japanese, Chinese or Korean "
            "encoding. Save it as UTF-8 or xlsx, or name its encoding, as in {option_encoding:cp1251}."
        )
    )


def _count_known_words(text: str) -> int:
    """How many different cells beyond ASCII are headers or words of the field, in the first lines that have any."""
    cells = {cell for cell in re.split(r"[,;\t\r\n]", "\n".join(text.splitlines()[:5])) if not cell.isascii()}
    return sum(_is_known(cell) for cell in list(cells)[:200])


def _is_known(cell: str) -> bool:
    """Whether the non-ASCII part of a cell is a header or words that the reader knows, which confirms an encoding."""
    name = parse_cell(cell.strip('" ')).name
    words = words_of(re.sub(r"[\x00-\x7f]+", " ", name))
    return (bool(senses(name)) and not name.isascii()) or (
        bool(words.ideas or words.symbols) and not words.unknown and _is_greek_or_east_asian(name)
    )


def _is_greek_or_east_asian(name: str) -> bool:
    """Whether its non-ASCII letters are all Greek or East Asian. Western letters could match by chance."""
    return not re.search(r"[\x80-\u036f\u0400-\u1fff]", name)


def _plausibility(text: str, encoding: str) -> float:
    """The weighted share of the non-ASCII characters that a user of this encoding would be likely to write.

    The weights rank encodings that read the same bytes. A lone character that touches a Latin letter counts for less in
    an East Asian encoding, since it may be an accented letter that was misread.
    """
    likely = total = 0.0
    # One frequent letter may come by chance.
    frequent = present if len(present := set(text) & set(_FREQUENT.get(encoding, ""))) > 1 else set()
    for before, run, after in _FOREIGN_RUN.findall(text):
        total += len(run)
        if encoding == "cp1252":
            # This scores slightly less than Japanese, whose pairs of bytes seldom make common letters by chance.
            if _WESTERN.fullmatch(run):
                likely += 0.99 * len(run)
        elif encoding in _COMMON_BYTES:
            # Any two bytes make a common letter here, so only frequent letters score more than Japanese.
            likely += sum(1.7 if letter in frequent else _letter_weight(letter, encoding) for letter in run) * (
                0.7 if len(run) == 1 and (before or after) else 1
            )
        else:
            in_a_latin_word = len(run) == 1 and (before or after) and not "\u0391" <= run <= "\u03c9"
            share = sum(map(_common_in_japanese, run)) + 0.7 * len("".join(_HALF_WIDTH_WORD.findall(run)))
            likely += share * (0.7 if in_a_latin_word else 1)
    return likely / total if total else 0.0


def _letter_weight(letter: str, encoding: str) -> float:
    """0.7 for a common Chinese or Korean character, which is less than a common Japanese one scores, or else 0."""
    low, high = _COMMON_BYTES[encoding]
    return 0.7 if _SHARED_SIGN.match(letter) or low <= letter.encode(encoding, "ignore") < high else 0


def _common_in_japanese(letter: str) -> bool:
    """Kana, signs, and the first level of JIS kanji."""
    return bool(_JAPANESE_SIGN.match(letter)) or b"\xb0" <= letter.encode("euc_jp", "ignore") < b"\xd0"
