"""Any text as LaTeX that prints it as it is."""

import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True))
SIGNS = {
    **{letter: f"\\{name}" for letter, name in GREEK.items()},
    **{"≤": r"\le", "≥": r"\ge", "·": r"\cdot", "×": r"\times", "∞": r"\infty", "√": r"\surd", "±": r"\pm"},
    **{"−": "-", "′": "'", "²": "{}^2", "³": "{}^3", "°": r"{}^\circ", "≈": r"\approx", "µ": r"\mu"},
    **{"→": r"\rightarrow", "●": r"\bullet", "ϕ": r"\phi", "∛": r"\sqrt[3]{}"},
}
"""Characters that only mathematics can print."""

_ESCAPES = str.maketrans(
    {character: f"${sign}$" for character, sign in SIGNS.items()}
    | {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "–": "--", "—": "---"}
    | {"²": "$^2$", "°": r"$^\circ$"}
    | {chr(code): " " for code in (*range(32), *range(127, 160))}
)
_NOT_IN_EVERY_FONT = "«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ"


def escaped(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_ESCAPES)


def with_engine_note(latex: str) -> str:
    """The LaTeX, under a warning comment if it has characters that pdfLaTeX cannot print, such as Japanese."""
    # The Unicode block Latin Extended-A ends at 0x17F.
    if all(ord(letter) < 0x180 and letter not in _NOT_IN_EVERY_FONT for letter in set(latex) - set("‘’“”…")):
        return latex
    return "% Some of these characters need LuaLaTeX or XeLaTeX, and a font that has them.\n" + latex
