"""The paragraph on a study's method, for a user to adapt."""

from collections.abc import Iterator

from calibrate.messages import say, say_plural, translate
from calibrate.study_files.running import StudyRun
from calibrate.version import __version__


def method_paragraph(run: StudyRun) -> str:
    plan, sentences = run.study.plan, list(_sentences_about_tests(run))
    for outcome in run.outcomes:
        sentences += outcome.step.method(outcome)
    sentences.append(
        say(
            "All results were computed with shearcal {version}, with the random seed {seed}.",
            version=__version__,
            seed=plan.seed,
        )
    )
    return " ".join(dict.fromkeys(sentences))


def _sentences_about_tests(run: StudyRun) -> Iterator[str]:
    plan, dataset = run.study.plan, run.study.dataset
    yield say("The tests were taken from {name}, which has {rows} rows.", name=dataset.name, rows=len(dataset.table))
    if dataset.credit:
        yield say("Its source: {credit}.", credit=dataset.credit.rstrip(".。"))
    if plan.where:
        yield say("Only rows that meet the condition {where} were used.", where=plan.where)
    if "failure_mode" in dataset.table and dataset.table["failure_mode"].notna().any():
        modes = ", ".join(map(translate, plan.modes or dataset.default_modes))
        yield say("These failure modes were counted: {modes}.", modes=modes)
    if count := len(run.changes[["specimen", "series"]].drop_duplicates()):
        yield say_plural(
            "{count} test was corrected or added, for the reason that this report lists.",
            "{count} tests were corrected or added, for the reasons that this report lists.",
            count=count,
        )
    if plan.with_excluded and len(run.exclusions):
        yield say("The tests that are marked as excluded were included.")
    elif len(run.exclusions):
        yield say_plural(
            "{count} test was excluded, for the reason that this report lists.",
            "{count} tests were excluded, for the reasons that this report lists.",
            count=len(run.exclusions),
        )
