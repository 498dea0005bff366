"""Which kind of member a table holds, from the best reading of each kind."""

from calibrate.kinds.core.kind import Kind
from calibrate.messages import say, translate
from calibrate.reader.base.doubts import Answer, Doubt
from calibrate.reader.base.options import ReadOptions
from calibrate.reader.base.purpose import Purpose
from calibrate.reader.base.targets import TARGETS, has_own_symbols
from calibrate.reader.matching.candidates import DOUBTFUL
from calibrate.reader.matching.certainty import CLOSE, is_settled, needed_columns
from calibrate.reader.matching.fields import ColumnPlan
from calibrate.reader.matching.lacking import other_kind_doubt, other_member_answer
from calibrate.reader.matching.search import HEADER, Search
from calibrate.reader.matching.usual_tests import usual_tests
from calibrate.statements import Statement

_LIKELY = 0.9
"""What the values of each main column must add to the score, on average, where the headers are not clear."""


def choose_kind(searches: list[Search], options: ReadOptions, purpose: Purpose) -> Search:
    """Choose among the searches, one for each kind, and add a question or a warning if the choice is not clear.

    The first search is for the usual kind: the one that the headers show when each is taken alone.
    """
    usual = searches[0]
    settled_kinds = {search.plan.kind for search in searches if is_settled(search, search.plan.kind.essential)}

    def has_essentials(search: Search) -> bool:
        return search.plan.kind in settled_kinds

    def score(search: Search) -> float:
        """A kind gains if its headers settle it, and the usual kind a little more."""
        return (
            search.readings[0].score
            + HEADER * has_essentials(search)
            + (search is usual) * (1 + has_essentials(search))
        )

    by_score = sorted(searches, key=score, reverse=True)
    likely = [
        search
        for search in by_score
        if options.kind or _is_likely(search, options, purpose)
        if has_essentials(search) or score(search) > score(by_score[0]) - CLOSE
    ]
    if purpose.is_design:
        return (likely or searches)[0]
    best = (likely or by_score)[0]
    plan, rivals = best.plan, [other.plan.kind for other in likely[1:] if score(other) > score(best) - CLOSE]
    if not likely:
        plan.fits_no_kind, plan.kind_doubt = True, other_kind_doubt(plan, _unsupported(best, options, purpose))
    elif best is not usual and is_settled(usual, usual.plan.kind.required):
        _ask_kind(plan, list(dict.fromkeys([*rivals, usual.plan.kind])))
    elif not (options.kind or has_essentials(best)):
        _ask_kind(plan, rivals)
    elif rivals:
        plan.warnings.append(Statement("may-be-another-kind", kind=plan.kind.name, other=rivals[0].name))
    return best


def _unsupported(search: Search, options: ReadOptions, purpose: Purpose) -> list[str]:
    """The required columns that no header points to."""
    plan, picks = search.plan, search.readings[0].picks
    # A user's formula may be for any member, so the few columns that it reads do not show the table's kind.
    columns = [n for n in plan.kind.required if n in needed_columns(plan.kind, purpose) or purpose.has_own_formula]
    columns = [name for name in columns if TARGETS[name].numeric and name not in options.fill]
    return [name for name in columns if not (plan.gives(name) or (name in picks and picks[name].has_header))]


def _is_likely(search: Search, options: ReadOptions, purpose: Purpose) -> bool:
    """Whether the table may be of this kind. Where headers do not name its essential columns, the values must fit."""
    kind, best = search.plan.kind, search.readings[0]
    unsupported = _unsupported(search, options, purpose)
    essential = set(unsupported) & set(kind.essential)
    if essential - {"fc_mpa"} or (essential and len(unsupported) > 1):
        lacking = (set(unsupported) - best.picks.keys()) & set(usual_tests(kind).columns)
        return len(lacking) < 2 and not lacking & essential and best.likelihood >= _LIKELY * max(len(best.logs), 5)
    if kind.marker and not (search.plan.gives(kind.marker) or kind.marker in best.picks):
        return False
    is_clear = all(best.picks[name].evidence >= DOUBTFUL for name in best.logs.keys() & kind.essential)
    return is_clear or best.likelihood >= _LIKELY * len(best.logs)


def _ask_kind(plan: ColumnPlan, rivals: list[Kind]) -> None:
    """Ask for the kind if it has rivals, or has symbols of its own, as slabs and walls do."""
    if rivals or has_own_symbols(plan.kind):
        words = (say("It holds {kind} specimens", kind=translate(kind.name)) for kind in (plan.kind, *rivals))
        answers = [Answer(ReadOptions(kind=k.name), w) for k, w in zip((plan.kind, *rivals), words, strict=True)]
        plan.kind_doubt = Doubt(say("Which kind of member is it?"), (*answers, other_member_answer(plan)))
