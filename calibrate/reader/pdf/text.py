"""From a page's letters to its words, phrases and lines, in a frame in which the text is upright.

Lengths are in points, with x to the right and y downwards. Gaps are judged as shares of the font's size.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

_NUMBER = re.compile(r"[-+±−–]?(\d+([.,]\d+)*|[.,]\d+)([eE][-+−]?\d+)?%?[*†‡※＊]*\d?\)?")
_CJK = re.compile(r"[\u3000-\u9fff\uff01-\uff60]")
_WITHIN_A_WORD = 0.13
_WORD_SPACE = 0.48
"""A wider gap ends a phrase. TeX's space between words reaches 0.41 of the size in its smallest fonts."""
_SMALLER = 0.87
"""A subscript or superscript has at most this share of the size of its word."""

# Letters that a PDF often names wrongly: those of the Symbol font, of TeX's font of signs, and of Chinese radicals.
_SYMBOL_FONT = {0xF000 + code: chr(code) for code in range(0x20, 0x40)} | {0xF0A2: "′", 0xF0B4: "×", 0xF0D6: "√"}
_SYMBOL_FONT |= {0xF061 + i: letter for i, letter in enumerate("αβχδεφγηιϕκλμνοπθρστυϖωξψζ")}
_SYMBOL_FONT |= {0xF041 + i: letter for i, letter in enumerate("ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ")}
_TEX_SIGNS = {"(cid:0)": "−", "(cid:1)": "·", "(cid:2)": "×", "(cid:3)": "*", "(cid:6)": "±", "(cid:48)": "′"}
_REPLACEMENTS = _SYMBOL_FONT | str.maketrans("⻑⻄⻘⺠⻫⻭⻩⻲∗‒", "長西青民斉歯黄亀*–")


class Rule(NamedTuple):
    """A ruled line: its y and the x of its ends if it is horizontal, and the other way round if it is vertical."""

    position: float
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def covers(self, point: float) -> bool:
        return self.start <= point <= self.end


@dataclass(eq=False)
class Text:
    """Text that stands together on one line: a run of letters, a word, or a phrase."""

    text: str
    left: float
    right: float
    base: float
    """The y of its baseline."""
    size: float
    space: float = 0
    """The width of the blank that follows it, if the PDF has a letter for that."""
    words: list["Text"] = field(default_factory=list)
    """The words of a phrase."""

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return self.base - 0.3 * self.size

    @cached_property
    def is_number(self) -> bool:
        return bool(_NUMBER.fullmatch(unicodedata.normalize("NFKC", self.text)))

    def overlaps(self, left: float, right: float) -> bool:
        return self.left < right and left < self.right


Line = list[Text]
"""The phrases on one baseline, from left to right."""


@dataclass(frozen=True)
class Frame:
    """A page as it is seen when text of one direction is upright."""

    phrases: list[Text]
    horizontal: list[Rule]
    vertical: list[Rule]
    """In the order of their x."""

    def has_rule_between(self, left: float, right: float, y: float) -> bool:
        """Whether a vertical rule passes between two x at this height."""
        first, last = bisect_left(self.vertical, (left,)), bisect_right(self.vertical, (right,))
        return any(rule.covers(y) for rule in self.vertical[first:last])


def frames_of(page: Any) -> dict[int, Frame]:
    """A frame for each direction, in quarter turns, in which the page has text."""
    letters = defaultdict(list)
    # Bold type is sometimes made by printing each letter twice, in almost the same place.
    for text, font, direction, x, y, width, size in _without_overprints(page["letters"]):
        left, base = turned(x, y, direction)
        letters[direction].append(Text(_true_letter(text, font), left, left + width, base, max(size, 1)))
    return {direction: _frame(found, page["rules"], direction) for direction, found in letters.items()}


def turned(x: float, y: float, direction: int) -> tuple[float, float]:
    """A point of the PDF, whose y runs upwards, in the frame of this direction. Doing it twice undoes it."""
    return ((x, -y), (y, x), (-x, y), (-y, -x))[direction]


def lines_of(phrases: Iterable[Text]) -> list[Line]:
    lines: list[Line] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.y):
        if lines and phrase.y - lines[-1][0].y < 0.3 * min(phrase.size, lines[-1][0].size):
            lines[-1].append(phrase)
        else:
            lines.append([phrase])
    return [sorted(line, key=lambda phrase: phrase.left) for line in lines]


def count_numbers(line: Line) -> int:
    """How many numbers a line has, without those that belong to a word before them, as in "No. 3" and "Eq. 2"."""
    return sum(
        word.is_number and (not place or phrase.words[place - 1].is_number)
        for phrase in line
        for place, word in enumerate(phrase.words)
    )


def as_phrase(words: Sequence[Text]) -> Text:
    main = max(words, key=lambda word: word.size)
    text = join_texts(word.text for word in words)
    return Text(text, words[0].left, max(word.right for word in words), main.base, main.size, words=list(words))


def join_texts(texts: Iterable[str]) -> str:
    """Words with blanks between them, except where Chinese or Japanese letters meet."""
    whole = ""
    for text in texts:
        whole += text if not whole or (_CJK.match(whole[-1]) and _CJK.match(text)) else f" {text}"
    return whole


def count_cjk(text: str) -> int:
    return len(_CJK.findall(text))


def _without_overprints(letters: list[Any]) -> Iterator[Any]:
    places: dict[tuple[str, int], list[tuple[float, float]]] = defaultdict(list)
    for letter in letters:
        text, _, _, x, y, width, _ = letter
        near = (place for band in (-1, 0, 1) for place in places.get((text, round(x + y) + band), ()))
        if not any(abs(x - other_x) + abs(y - other_y) < min(0.7, width / 3) for other_x, other_y in near):
            places[text, round(x + y)].append((x, y))
            yield letter


def _true_letter(text: str, font: str) -> str:
    """A letter's text. One that the PDF does not name becomes U+FFFD, so that no number is read without it."""
    if text.startswith("(cid:"):
        return _TEX_SIGNS.get(text, "\ufffd") if "CMSY" in font else "\ufffd"
    text = text.translate(_REPLACEMENTS)
    if "\u2f00" <= text <= "\u2fdf" or "\ufb00" <= text <= "\ufb06":  # radicals for letters, and ligatures such as fi
        return unicodedata.normalize("NFKC", text)
    return text if text.isprintable() or text.isspace() else "\ufffd"


def _frame(letters: list[Text], boxes: list[list[float]], direction: int) -> Frame:
    horizontal, vertical = [], []
    for x0, y0, x1, y1 in boxes:
        (left, right), (top, bottom) = map(
            sorted, zip(turned(x0, y0, direction), turned(x1, y1, direction), strict=True)
        )
        if right - left >= bottom - top:
            horizontal.append(Rule((top + bottom) / 2, left, right))
        if right - left <= bottom - top or max(right - left, bottom - top) < 2:  # a dot may belong to either
            vertical.append(Rule((left + right) / 2, top, bottom))
    horizontal, vertical = _whole_rules(horizontal), [rule for rule in _whole_rules(vertical) if rule.length > 4]
    frame = Frame([], _longest([rule for rule in horizontal if rule.length > 7]), _longest(vertical))
    runs = list(_runs(letters, frame))
    runs += _underscores([rule for rule in horizontal if 2 < rule.length <= 7], runs)
    words = [_word(group) for group in _chains(runs, frame, _is_same_word)]
    is_same_phrase = partial(_is_same_phrase, has_blanks=sum(bool(word.space) for word in words) > len(words) / 12)
    frame.phrases.extend(map(as_phrase, _chains([word for word in words if word.text], frame, is_same_phrase)))
    return frame


def _longest(rules: list[Rule]) -> list[Rule]:
    """No table has more rules than these. A drawing on the same page may have any number."""
    return sorted(sorted(rules, key=lambda rule: -rule.length)[:600])


def _whole_rules(pieces: list[Rule]) -> list[Rule]:
    """Join the pieces of each rule, which is often drawn cell by cell or in dashes."""
    in_line: list[list[Rule]] = []
    for piece in sorted(pieces):
        if in_line and piece.position - in_line[-1][0].position < 1.2:
            in_line[-1].append(piece)
        else:
            in_line.append([piece])
    rules: list[Rule] = []
    for group in in_line:
        first, *others = sorted(group, key=lambda piece: piece.start)
        rules.append(first)
        for piece in others:
            if piece.start <= rules[-1].end + 2.6:
                rules[-1] = rules[-1]._replace(end=max(rules[-1].end, piece.end))
            else:
                rules.append(piece)
    return sorted(rules)


def _runs(letters: list[Text], frame: Frame) -> Iterator[Text]:
    """Letters of one size that were printed one after another. Two texts that overlap on the page thus stay apart."""
    run = None
    for letter in letters:
        follows = (
            run is not None
            and not run.space
            and abs(letter.base - run.base) < 0.05 * run.size
            and -0.25 * run.size < letter.left - run.right < _WITHIN_A_WORD * run.size
        )
        if not letter.text.strip():
            if (
                run
                and not run.space
                and abs(letter.left - run.right) < 0.4 * run.size
                and abs(letter.base - run.base) < run.size / 2
            ):
                run.space = max(letter.right - letter.left, 0.01)
        elif (
            run
            and follows
            and _is_same_size(letter, run)
            and not frame.has_rule_between(run.right - 0.3, letter.left + 0.3, run.y)
        ):
            run.text, run.right = run.text + letter.text, letter.right
        else:
            yield from filter(None, [run])
            run = letter
    yield from filter(None, [run])


def _is_same_size(first: Text, second: Text) -> bool:
    return min(first.size, second.size) > _SMALLER * max(first.size, second.size)


def _underscores(short_rules: list[Rule], runs: list[Text]) -> Iterator[Text]:
    """TeX draws an underscore as a short rule on the baseline."""
    ends = sorted((run.right, run.base, run.size) for run in runs)
    for rule in short_rules:
        for right, base, size in ends[bisect_left(ends, (rule.start - 1.5,)) : bisect_left(ends, (rule.start + 0.3,))]:
            if abs(rule.position - base) < 0.1 * size:
                yield Text("_", right, rule.end, base, size)


def _chains(items: list[Text], frame: Frame, follows: Callable[[list[Text], Text], bool]) -> list[list[Text]]:
    """Group the items that follow each other from left to right, with no vertical rule between them."""
    chains: list[list[Text]] = []
    by_height: dict[int, list[list[Text]]] = defaultdict(list)
    for item in sorted(items, key=lambda item: item.left):
        band = int(item.base // 8)
        near = (chain for other in (band, band - 1, band + 1) for chain in by_height[other][:-5:-1])
        fitting = (
            c
            for c in near
            if follows(c, item) and not frame.has_rule_between(c[-1].right - 0.3, item.left + 0.3, item.y)
        )
        if chain := min(fitting, key=lambda chain: abs(_main(chain).base - item.base), default=None):
            chain.append(item)
        else:
            chains.append([item])
            by_height[band].append(chains[-1])
    return chains


def _main(runs: list[Text]) -> Text:
    """The run that is no subscript or superscript: the first of the largest."""
    largest = max(run.size for run in runs)
    return next(run for run in runs if run.size > _SMALLER * largest)


def _is_same_word(runs: list[Text], run: Text) -> bool:
    main = _main(runs)
    size, gap, shift = max(main.size, run.size), run.left - max(r.right for r in runs), run.base - main.base
    if _is_same_size(main, run):
        return not runs[-1].space and abs(shift) < 0.5 * size and -0.25 * size < gap < _WITHIN_A_WORD * size
    is_mark = run.size < main.size and shift < -0.2 * size  # a footnote mark may stand after a blank
    widest = 0.4 if is_mark else 0 if runs[-1].space else 0.2
    return abs(shift) < 0.55 * size and -0.7 * size < gap < widest * size


def _is_same_phrase(words: list[Text], word: Text, *, has_blanks: bool) -> bool:
    """Whether only a blank lies between two words. If the page `has_blanks` as letters, a gap without one is none."""
    last = words[-1]
    size, gap = max(last.size, word.size), word.left - last.right
    # TeX has no letter for a blank, and widens the one after a full stop.
    usual = 0.3 if has_blanks else 0.6 if last.text[-1] in ".:" else _WORD_SPACE
    if not has_blanks and word.text[0] in "([" and len(last.text) <= 2:  # TeX also widens that after an italic symbol
        usual = 0.62
    widest = last.space + 0.3 * size if last.space else usual * size
    return abs(word.base - last.base) < 0.3 * size and 0 <= gap <= widest


def _word(runs: list[Text]) -> Text:
    """A word with its subscripts and superscripts. None of them ever adds a digit to a number.

    Beside a number they are a footnote mark, which is written as *. Beside other text a footnote mark is dropped.
    """
    main = _main(runs)
    is_raised = [run.base < main.base - 0.18 * main.size for run in runs]
    is_script = [raised or not _is_same_size(run, main) for run, raised in zip(runs, is_raised, strict=True)]
    word = Text("", runs[0].left, max(run.right for run in runs), main.base, main.size, runs[-1].space)
    plain = "".join(run.text for run, script in zip(runs, is_script, strict=True) if not script)
    scripts = "".join(run.text for run, script in zip(runs, is_script, strict=True) if script)
    if mixed := _mixed_number(runs, is_raised, is_script):
        word.text = mixed
        return word
    is_power_of_ten = plain.endswith("10") and not plain[-3:-2].isdigit() and re.fullmatch(r"[-−]?\d+", scripts)
    if scripts and _NUMBER.fullmatch(plain) and not is_power_of_ten and scripts != "%":
        word.text = plain.rstrip("*") + "*"
        return word
    for run, raised in zip(runs, is_raised, strict=True):
        word.text += _superscript(word.text, run.text) if raised else run.text
    word.text = re.sub(r"^([-−]?\d+)[·⋅](?=\d+$)", r"\1.", word.text)  # British journals raise the decimal point
    return word


def _mixed_number(runs: list[Text], is_raised: list[bool], is_script: list[bool]) -> str:
    """A whole number with a small fraction, as in 6½ inches, as a decimal; or "" for any other word.

    Small digits below a number are never a footnote mark. Unless they make a usual fraction, the text is no number.
    """
    whole, above, below = (
        "".join(run.text for run, *place in zip(runs, is_script, is_raised, strict=True) if place == wanted).strip("/⁄")
        for wanted in ([False, False], [True, True], [True, False])
    )
    if not (whole.isdecimal() and below.isdecimal()):
        return ""
    if above.isdecimal() and below in ("2", "4", "8", "16") and int(above) < int(below):
        return str(int(whole) + int(above) / int(below))
    return f"{whole} {above}/{below}"


def _superscript(before: str, text: str) -> str:
    """A prime stays, a power is written with ^ or as part of its unit, and a footnote mark is dropped."""
    if text in ("′", "'", "’", "°", "◦", "″"):
        return text
    if text in ("2", "3", "4") and re.search(r"(m|in\.?|ft)$", before):
        return text
    is_power = re.fullmatch(r"[-−]?\d*[./]\d+|[-−]\d+|[./]", text) or (text.isdigit() and before.endswith("10"))
    if is_power or (text == "2" and re.search(r"(^|[^A-Za-z])[a-z]{1,2}$|\)$", before)):
        return f"^{text}"
    return text if re.search(r"\^[-−\d./]*$", before) else ""
