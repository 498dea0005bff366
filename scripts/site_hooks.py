"""What mkdocs changes as it builds the site, so that the pages can stay plain Markdown in the repository."""

import re
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent.parent))  # mkdocs loads this file by its path

from calibrate.views.equations.typeset import mathml
from scripts import api_reference
from scripts.reference import MARK

_MATH = re.compile(r"^```math\n(.*?)^```", re.MULTILINE | re.DOTALL)


def on_page_markdown(markdown: str, *, page: Any, **_: Any) -> str:
    if page.file.src_uri == "reference/api.md":
        return markdown.partition(MARK)[0] + api_reference.in_full()
    return _MATH.sub(lambda block: _typeset(block[1]), markdown)


def _typeset(latex: str) -> str:
    """An equation as MathML, which a browser shows with no script and no network. Each line of several stands alone."""
    lines = re.sub(r"\\(begin|end)\{aligned\}", "", latex).strip().split(" \\\\\n")
    return "\n".join(f'<div class="formula">{mathml(line.replace(" &= ", " = ", 1))}</div>' for line in lines)
