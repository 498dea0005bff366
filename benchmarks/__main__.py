"""Measure speed and memory beside their peers, and print a Markdown table. Needs the public databases.

python -m benchmarks [NAME]...
"""

import os
import platform
import sys
import warnings

from benchmarks.commands import growth, start_up
from benchmarks.curation import audit, edits
from benchmarks.discovery import search_scores, search_time
from benchmarks.earlier_release import earlier_release
from benchmarks.first_card import first_card
from benchmarks.formulas import eurocode, flexure
from benchmarks.members import members
from benchmarks.pdf_pages import pdf_pages
from benchmarks.redraw import redraw
from benchmarks.refits import refits
from benchmarks.reliability import reliability
from benchmarks.wide_tables import wide_tables
from calibrate.errors import InputError, ResultWarning
from calibrate.store.store import Store

BENCHMARKS = {
    run.__name__: run
    for run in (
        eurocode,
        flexure,
        refits,
        reliability,
        start_up,
        earlier_release,
        growth,
        audit,
        edits,
        redraw,
        first_card,
        wide_tables,
        pdf_pages,
        search_scores,
        search_time,
        members,
    )
}


def main() -> None:
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}.")
    try:
        Store().load("deep-beams"), Store().load("circular-columns")
    except InputError as error:
        sys.exit(str(error))
    warnings.simplefilter("ignore", ResultWarning)  # they are about results, and only times are wanted here
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Measure | shearcal | Peer or limit | Ratio | Target | |\n|:--|--:|--:|--:|--:|:--|")
    for name in names:
        for line in BENCHMARKS[name]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
