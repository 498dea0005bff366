"""Equations and working in LaTeX, which needs the amsmath package, and in MathML for a page."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from html import escape

from calibrate.messages import say
from calibrate.models.core.equations import Line, equation_of
from calibrate.models.core.model import Model
from calibrate.models.core.notation import (
    ATOM,
    JUNCTIONS,
    POWER,
    PRODUCT,
    RELATIONS,
    SUM,
    Apply,
    Node,
    Number,
    SymbolNode,
    Words,
    binding,
    is_junction,
    leaves,
    plain_text_of,
)
from calibrate.models.core.working import Worked
from calibrate.views.charts.palette import COLOURS
from calibrate.views.text.latex_text import SIGNS, with_engine_note
from calibrate.views.text.symbols import name_latex

MATH_STYLE = """
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; font-size: 1.08em; math-style: normal; }
.formula { margin: .45em 0 .45em 1em; padding-left: 2em; text-indent: -2em; line-height: 2; overflow-x: auto;
  overflow-y: hidden; break-inside: avoid; }
.formula math { text-indent: 0; padding: .15em 0; }
.formula mtd { text-align: left; padding: .15em .5em .15em 0; math-style: normal; }
.formula.condition { margin-bottom: 0; }
"""
"""The CSS that goes with `line_html`."""

_STACK_FROM = 64  # characters of plain text, beyond which the arguments of min and max go one below the other
_FUNCTIONS = {"log": "\\ln", "log10": "\\log_{10}", "atan": "\\arctan"}
_FUNCTIONS |= {name: f"\\{name}" for name in ("min", "max", "exp", "sin", "cos", "tan")}
_ENCLOSING = {"sqrt": "\\sqrt{%s}", "cbrt": "\\sqrt[3]{%s}", "abs": "\\left|%s\\right|"}


def equation_latex(
    model: Model,
    constants: Mapping[str, float] | None = None,
    *,
    as_symbols: Iterable[str] = (),
    marked: Collection[str] = (),
) -> str:
    """A model's equation with the result first. `marked` constants are in colour, which is for a screen alone."""
    return aligned(result_first(equation_of(model, constants, as_symbols)), marked)


def result_first(lines: list[Line]) -> list[Line]:
    """The lines with the last, which gives the result, moved to the top, as a paper prints an equation."""
    return [lines[-1], *lines[:-1]]


def with_constants(lines: Iterable[Line], names: Collection[str]) -> list[Line]:
    """The lines that contain any of these constants."""
    return [line for line in lines if any(leaf.constant in names for leaf in leaves(line[1]))]


def aligned(lines: Iterable[Line], marked: Collection[str] = ()) -> str:
    """The lines as LaTeX, aligned at their equals signs. The `marked` constants are in colour."""
    rows = (f"{name_latex(symbol)} &= {_Typesetter(marked).latex(expression)}" for symbol, expression in lines)
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def displayed(latex: str) -> str:
    return with_engine_note(f"\\begin{{equation}}\n{latex}\n\\end{{equation}}\n")


def worked_latex(line: str) -> list[str]:
    """A line of working (symbol = formula = numbers put in = result) as LaTeX pieces, between which it may wrap."""
    if not isinstance(line, Worked):
        return [_latex_text(line)]
    steps = [_Typesetter().latex(step) for step in line.steps]
    if line.is_condition:
        # The NUL marks where the translation puts the condition, so that the words around it can be set as text.
        before, _, after = say("since {condition}:", condition="\0").partition("\0")
        return [_latex_text(before) + ",\\quad ".join(steps) + _latex_text(after)]
    if line.unit:
        steps[-1] += _latex_text(line.unit if line.unit == "°" else f" {line.unit}")
    first, *others = steps
    return [" = ".join([first, *others[:1]]), *(f"{{}} = {step}" for step in others[1:])]


def line_html(line: str) -> str:
    """A line of working as a paragraph of MathML. Its plain text is the paragraph's label."""
    kind = "formula condition" if isinstance(line, Worked) and line.is_condition else "formula"
    inside = " ".join(map(mathml, worked_latex(line))) if isinstance(line, Worked) else escape(line)
    return f'<p class="{kind}" role="math" aria-label="{escape(line)}">{inside}</p>'


def equation_html(lines: Iterable[Line]) -> str:
    return "\n".join(line_html(Worked.of([SymbolNode(symbol), expression])) for symbol, expression in lines)


def mathml(latex: str) -> str:
    from latex2mathml.converter import convert

    # In MathML an underscore needs no escape, and HTML needs no namespace.
    return re.sub(' xmlns="[^"]*"', "", convert(latex).replace("\\_", "_"), count=1)


def _latex_text(words: str) -> str:
    """Words inside mathematics. Whatever has a meaning in LaTeX or in HTML is set as a sign of its own, or left out."""
    signs = SIGNS | {"<": "<", ">": ">", "%": "\\%", "_": "\\_", "+": "+", "/": "/"}
    runs = re.split(f"([{re.escape(''.join(signs))}])", re.sub(r"[\\{}$&#^~]", "", words))
    return "".join(f"{{{signs[run]}}}" if run in signs else f"\\text{{{run}}}" for run in runs if run)


@dataclass(frozen=True)
class _Typesetter:
    marked: Collection[str] = ()
    is_raised: bool = False
    """Whether this is an exponent, in which a fraction stays on one line."""

    def latex(self, node: Node) -> str:
        """An expression tree as LaTeX, with only the brackets that it needs. "member" is a choice of column or beam."""
        match node:
            case Number() | SymbolNode():
                text = _latex_number(node.text) if isinstance(node, Number) else name_latex(node.name)
                return f"{{\\color{{{COLOURS[1]}}}{text}}}" if node.constant in self.marked else text
            case Words(parts):
                return "".join(_latex_text(part) if isinstance(part, str) else self.latex(part) for part in parts)
            case Apply("if" | "member"):
                return "\\begin{cases}" + " \\\\ ".join(self._cases(node)) + "\\end{cases}"
            case Apply("neg", (operand,)):
                return f"-{self._within(operand, PRODUCT)}"
            case Apply("degrees", (angle,)):
                return f"{{{self._within(angle, ATOM)}}}^\\circ" if isinstance(angle, Number) else self.latex(angle)
            case Apply("^", (base, exponent)):
                return f"{{{self._within(base, ATOM)}}}^{{{_Typesetter(self.marked, is_raised=True).latex(exponent)}}}"
            case Apply("/", (above, below)) if self.is_raised:
                return f"{self._within(above, PRODUCT)}/{self._within(below, POWER)}"
            case Apply("/", (above, below)):
                return f"\\frac{{{self.latex(above)}}}{{{self.latex(below)}}}"
            case Apply("·", (left, right)):
                return self._product(left, right)
            case Apply("+" | "−" as sign, (left, right)):
                return f"{self._within(left, SUM)} {SIGNS.get(sign, sign)} {self._within(right, PRODUCT)}"
            case Apply(relation, (left, right)) if relation in RELATIONS:
                return f"{self.latex(left)} {SIGNS.get(relation, relation)} {self.latex(right)}"
            case Apply(junction, conditions) if junction in JUNCTIONS:
                texts = (self._within(each, SUM) if is_junction(each) else self.latex(each) for each in conditions)
                word = say("and") if junction == "and" else say("or")
                return _latex_text(f" {word} ").join(texts)
        return self._call(node)

    def _within(self, node: Node, least: int) -> str:
        """The node as LaTeX, in brackets if it binds less tightly than `least`: SUM, PRODUCT, POWER or ATOM."""
        return self.latex(node) if binding(node) >= least else f"\\left({self.latex(node)}\\right)"

    def _product(self, left: Node, right: Node) -> str:
        """Factors stand side by side. A dot goes before a number, a fraction or a word, which would be misread."""

        def factor(node: Node) -> str:
            is_ratio = isinstance(node, Number | SymbolNode) and "/" in plain_text_of(node)
            return self._within(node, POWER if is_ratio else PRODUCT)

        first, second = (
            self.latex(left) if isinstance(left, Apply) and left.operator == "neg" else factor(left),
            factor(right),
        )
        needs_dot = _first_is_not_a_letter(right) or _last_is_a_word(left) or not _has_symbols(right)
        return f"{first} \\cdot {second}" if needs_dot else f"{first}\\,{second}"

    def _call(self, node: Apply) -> str:
        """A function call as LaTeX. The long arguments of a min or max are stacked, to keep the line short."""
        name, arguments = node.operator, [self.latex(operand) for operand in node.operands]
        if name in _ENCLOSING and len(arguments) == 1:
            return _ENCLOSING[name] % arguments[0]
        called = _FUNCTIONS.get(name) or _latex_text(name)
        if name in ("min", "max") and len(plain_text_of(node)) > _STACK_FROM and _several_are_long(node.operands):
            return called + "\\begin{cases}" + " \\\\ ".join(arguments) + "\\end{cases}"
        return called + "\\left(" + ",\\ ".join(arguments) + "\\right)"

    def _cases(self, node: Node) -> list[str]:
        """The rows of a `cases` environment, each a value and its condition. A chain of else-ifs becomes one list."""
        match node:
            case Apply("member", (column, beam)):
                branches = {say("for a column"): column, say("for a beam"): beam}
                return [f"{self.latex(branch)} & {_latex_text(words)}" for words, branch in branches.items()]
            case Apply("if", (condition, then, otherwise)):
                before, _, after = say("if {condition}", condition="\0").partition("\0")
                row = f"{self.latex(then)} & {_latex_text(before)}{self.latex(condition)}{_latex_text(after)}"
                return [row, *self._cases(otherwise)]
        words = say("otherwise")
        return [f"{self.latex(node)} & {_latex_text(words)}"]


def _latex_number(text: str) -> str:
    digits, is_scientific, power = text.partition("e")
    return f"{digits} \\times 10^{{{int(power)}}}" if is_scientific else "".join(SIGNS.get(c, c) for c in text)


def _several_are_long(operands: tuple[Node, ...]) -> bool:
    """One long argument beside a short limit is no shorter for being stacked."""
    return sum(len(plain_text_of(operand)) > 14 for operand in operands) > 1


def _has_symbols(node: Node) -> bool:
    return any(isinstance(leaf, SymbolNode) for leaf in leaves(node))


def _is_word(node: Node) -> bool:
    return isinstance(node, SymbolNode) and name_latex(node.name).startswith("\\text")


def _first_is_not_a_letter(node: Node) -> bool:
    """Whether a typeset factor starts with a number, a fraction or an upright word, and so needs a dot before it."""
    match node:
        case Apply("·" | "^", (first, _)) if binding(first) >= PRODUCT:
            return _first_is_not_a_letter(first)
        case Apply(operator):
            return operator == "/"
    return isinstance(node, Number) or _is_word(node)


def _last_is_a_word(node: Node) -> bool:
    match node:
        case Apply("·", (_, last)):
            return _last_is_a_word(last)
    return _is_word(node)
