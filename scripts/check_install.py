"""Run an installed `shearcal` away from the checkout: the report, the main commands, and the dashboard in a browser.

python -m scripts.check_install PATH/TO/shearcal

With the public files (SHEARCAL_SHARED, as for the tests), it also runs the report on them.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import cells, dashboard, launch, settled, visit

_EXAMPLES = Path(__file__).resolve().parents[1] / "docs/example"
_COMMANDS: list[tuple[list[str | Path], str]] = [
    (["run", _EXAMPLES / "study.toml"], ""),
    (["run", _EXAMPLES / "study.toml", "--check"], ""),
    (["assess", _EXAMPLES / "member.csv", "-o", "sheet.html"], "156 kN"),
    (
        ["plan", "psr-jsce", "--data", "psr-slabs", "--free", "bias", "--like", "No.3", "--vary", "fc_mpa=20:40"],
        "The best 4 new tests",
    ),
    (["discover", "psr-slabs", "--most", "2"], "The chosen formula"),
    (["curves", "psr-slabs", "--vary", "fc", "--figure", "curves.pdf"], "psr-jsce"),
    (["data", "describe", "psr-slabs"], "34"),
]
"""Each command's words, and a text that it must print."""


def _report_on_public_tests(program: str, folder: str) -> None:
    sources = Path(os.environ.get("SHEARCAL_SHARED", Path(__file__).parents[2] / "shared"), "sources").resolve()
    if not sources.is_dir():
        print(f"{sources} is missing, so the report did not run on the public databases.")
        return
    line = [program, "report", "--fetch", "--db", "public.duckdb", "-o", "public.html"]
    environment = {**os.environ, "SHEARCAL_SOURCES": str(sources)}
    assert b"2557 tests" in subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True).stdout


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "store.duckdb")
        summary = subprocess.run([program, "report", "--db", store], cwd=folder, check=True, capture_output=True).stdout
        assert b"427 tests" in summary
        assert "No.4-4" in Path(folder, "shearcal-report.html").read_text(encoding="utf-8")
        _report_on_public_tests(program, folder)
        for words, expected in _COMMANDS:
            run = subprocess.run([program, *words, "--db", store], cwd=folder, check=True, capture_output=True)
            assert expected.encode() in run.stdout, words
        with dashboard(store, program=[program], folder=folder) as address, sync_playwright() as playwright:
            page = launch(playwright).new_page(viewport={"width": 1440, "height": 900}, locale="en")
            page.goto(f"{address}/compare")
            assert cells(page, "summary")[0][1:4] == ["34", "1.25", "9.4 %"]
            settled(page)
            visit(page, "Design")
            assert cells(page, "hoops-members")[0][4] == "pass"
    print(f"{program} runs the report, the commands and the dashboard.")


if __name__ == "__main__":
    main(sys.argv[1])
