"""How a symbol's name is set: fc is an italic f with the subscript c, and a word stands upright."""

import re
from dataclasses import dataclass
from html import escape

from calibrate.views.text.latex_text import GREEK, SIGNS

_LETTERS = {name.removeprefix("var"): letter for letter, name in GREEK.items()}
_SHORT_WORDS = ("web", "bar", "far", "sin", "cos", "tan", "cot", "exp", "log")
_SPELT_OUT = {"ρfy0": "(ρ fy)_0", "ρfy1": "(ρ fy)_1", "ρfy2": "(ρ fy)_2", "tanθ": "tan θ", "tanα": "tan α"}
_SPELT_OUT |= {"tanα0": "tan α0"}
_LONG_SUBSCRIPT = re.compile(r"(?:[^\x00-\x7f].*|[VQ][a-z]+\d?|.min|.max|.\w*,\w+)")


@dataclass(frozen=True)
class Piece:
    text: str
    is_italic: bool = False
    subscript: str = ""
    is_primed: bool = False


def pieces(name: str) -> list[Piece]:
    """The pieces of a name that are typeset separately. A name such as a/d or "cot θ" has several."""
    name = _SPELT_OUT.get(name, name)
    tokens = re.findall(r"Σ|\)_\d|[^\W\d][\w,]*′?|.", name)
    return [Piece(")", subscript=token[2:]) if token.startswith(")_") else _piece(token) for token in tokens]


def _piece(token: str) -> Piece:
    """One token as an italic letter with the rest as its subscript, such as fc or V_test, or else as an upright word.

    The part before any underscore is a symbol if it has at most three characters, or matches `_LONG_SUBSCRIPT`, as Vmax
    does. A Greek letter may be spelt out, as in gamma_p.
    """
    if token == "Σ" or not token[0].isalpha() or token in _SHORT_WORDS:
        return Piece(token)
    head, _, tail = token.removesuffix("′").rstrip("_").partition("_")
    head = _LETTERS.get(head, head)
    is_letter = head[0] in GREEK or head[0].isascii()
    if not is_letter or len(tail) > 5 or not (len(head) <= 3 or _LONG_SUBSCRIPT.fullmatch(head)):
        return Piece(token)
    return Piece(head[0], True, ",".join(filter(None, (head[1:], tail))), token.endswith("′"))


def name_latex(name: str) -> str:

    def upright(text: str) -> str:
        runs = re.split(f"([{''.join(GREEK)}])", text)
        return "".join(
            f"{SIGNS[run]} " if run in GREEK else "\\text{" + run.replace("_", "\\_") + "}" for run in runs if run
        )

    def piece_latex(piece: Piece) -> str:
        if piece.text in SIGNS:
            text = SIGNS[piece.text] + ("" if piece.subscript else " ")
        elif piece.is_italic or piece.text in "/+()":
            text = piece.text
        else:
            text = "\\," if piece.text == " " else upright(piece.text)
        prime = "'" if piece.is_primed else ""
        return text + prime + (f"_{{{upright(piece.subscript)}}}" if piece.subscript else "")

    return "".join(map(piece_latex, pieces(name))).strip()


def name_html(name: str) -> str:
    """The name as HTML. It uses only <i> and <sub>, which plotly also understands."""
    return "".join(
        (f"<i>{piece.text}</i>" if piece.is_italic else escape(piece.text, quote=False))
        + ("′" if piece.is_primed else "")
        + (f"<sub>{escape(piece.subscript, quote=False)}</sub>" if piece.subscript else "")
        for piece in pieces(name)
    )
