"""Which columns of the best reading are settled by their headers, so that they need no question."""

from collections.abc import Collection

from calibrate.kinds.core.kind import Kind
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import INDIRECT_NAMES, TARGETS
from calibrate.reader.headers.lexicon import CLEAR
from calibrate.reader.matching.candidates import (
    DOUBTFUL,
    USUAL,
    Candidate,
    candidate,
    is_unit_sure,
    is_usual_as_stored,
)
from calibrate.reader.matching.fields import Field
from calibrate.reader.matching.search import Search, alternatives

CLOSE = 3.0
"""A reading is close if its score is within this of the best, so that it is at least a twentieth as likely."""
WORTH_ASKING = 0.5
"""The least evidence at which an optional column is suggested, or is a rival to a clear header."""


def needed_columns(kind: Kind, purpose: Purpose) -> set[str]:
    """The columns that must be found for this purpose. A design has its own list, which is checked later."""
    needed = {*kind.required, kind.marker} - purpose.unused(kind) - {""}
    return set() if purpose.is_design else needed | ({kind.test_column} if purpose.needs_tests else set())


def is_settled(found: Search, columns: Collection[str]) -> bool:
    """Whether each of these columns is already given, or is sure enough in the best reading to need no question."""
    picks = found.readings[0].picks
    return all(found.plan.gives(name) or (name in picks and is_sure(name, found, is_needed=True)) for name in columns)


def is_sure(column: str, found: Search, *, is_needed: bool) -> bool:
    """Whether the best reading's source for a column can be taken without asking the user.

    A symbol's usual meaning is sure if its other usual meanings are given elsewhere and no unused column claims it too.
    A header judged by its words needs clear words, plausible values, a sure unit and no rival in a close reading.
    """
    plan, best = found.plan, found.readings[0]
    pick = best.picks[column]
    field = pick.field
    if field.meanings.get(pick.target, 0) >= USUAL:
        usual = [target for target, evidence in field.meanings.items() if evidence >= USUAL and target != pick.target]
        is_open = any(target not in best.picks and not plan.gives(target) for target in usual)
        return not is_open and not any(_contests(other, pick, found) for other in plan.fields)
    is_plausible = is_usual_as_stored(pick, plan) or candidate(field, pick.target, plan).fit >= 0.8
    if pick.target in field.meanings or pick.evidence < CLEAR or not is_plausible or plan.is_design:
        return False
    close = [r.picks[column] for r in found.readings if r.score > best.score - CLOSE and column in r.picks]
    rivals = [c for c in close if (c.field, c.target) != (field, pick.target)]
    rivals += [] if column in best.logs else [c for c in alternatives(found, column)[1:] if not best.uses(c.field)]
    if any(c.evidence >= WORTH_ASKING and (c.field is field or not c.field.repeats(field)) for c in rivals):
        return False
    if pick.target in INDIRECT_NAMES and TARGETS[pick.target].unit and not field.unit:
        return False
    return is_usual_as_stored(pick, plan) or is_unit_sure(pick, plan, is_needed=is_needed)


def _contests(other: Field, pick: Candidate, search: Search) -> bool:
    """Whether a column that the reading leaves unused has the same meaning in the vocabulary, and other values."""
    if other.target or pick.target not in other.meanings or search.readings[0].uses(other):
        return False
    # h0 may be a clear height, but not if it repeats the effective depth, which it may also mean.
    namesakes = [field for field in search.plan.fields if other.by_words.get(field.target or "", 0) >= DOUBTFUL]
    return not any(other.repeats(field) for field in (pick.field, *namesakes))
