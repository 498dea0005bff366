"""A builder for a store of each released format, in plain SQL. Never change one; add the next beside it."""

import json

import duckdb

CALIBRATION_1 = {
    "format": 1,
    "name": "mine",
    "model": "arakawa-mean",
    "formula": None,
    "values": {"bias": 1.5},
    "start": {"bias": 1.0},
    "limits": {"bias": [0.01, 100]},
    "fitted": ["bias"],
    "started_from": "arakawa-mean",
    "ranges": [["fc", 27.5, 27.5]],
    "probe": None,
    "options": {
        "free": ["bias"],
        "constants": {},
        "bounds": {},
        "where": None,
        "modes": [],
        "error": "log",
        "censored": False,
        "bootstrap": 0,
        "seed": 0,
    },
    "data": "my-beams",
    "read_options": {"sheet": None, "mapping": {}, "units": {}, "encoding": None, "decimal": None},
    "rows_hash": "0" * 64,
    "fingerprints": [],
    "constants": [
        {"name": "bias", "published": 1.0, "estimate": 1.5, "low": None, "high": None, "status": "too few tests"}
    ],
    "statistics": [{"stage": stage, "n": 1, "mean": 1.0, "cov": None} for stage in ("published", "fitted", "held-out")],
    "warnings": [],
    "version": "0.1.0",
}


def format_1(path):
    """A user's dataset, a calibration, and a bundled dataset from an earlier release."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{path}' AS s (STORAGE_VERSION 'v1.2.0'); USE s")
        connection.execute(
            """
            CREATE SCHEMA meta;
            CREATE TABLE meta.format AS SELECT 1 AS version;
            CREATE TABLE meta.datasets (
                name VARCHAR, kind VARCHAR, origin VARCHAR, rows BIGINT, credit VARCHAR, files VARCHAR[],
                checksums VARCHAR[], corrections VARCHAR, default_modes VARCHAR[], warnings VARCHAR[],
                revision VARCHAR
            );
            CREATE TABLE meta.calibrations (name VARCHAR, record VARCHAR);
            CREATE TABLE "my-beams" (
                specimen VARCHAR, failure_mode VARCHAR, width_mm DOUBLE, effective_depth_mm DOUBLE,
                shear_span_mm DOUBLE, fc_mpa DOUBLE, rho_tension DOUBLE, rho_web DOUBLE, fyw_mpa DOUBLE,
                v_test_kn DOUBLE, "Prüfer" VARCHAR
            );
            INSERT INTO "my-beams" VALUES ('007', 'unknown', 250, 440, 1100, 27.5, 0.0155, 0.0025, 345, 310, '試験所');
            CREATE TABLE "psr-slabs" AS SELECT 'old' AS specimen;
            INSERT INTO meta.datasets VALUES
                ('my-beams', 'rectangular', 'imported', 1, 'Ours', ['a.csv'], ['0'], '', ['shear', 'unknown'], [], 'a'),
                ('psr-slabs', 'psr', 'bundled', 1, '', ['psr_slabs.csv'], ['00'], '', ['shear', 'unknown'], [], 'b');
            """
        )
        connection.execute("INSERT INTO meta.calibrations VALUES ('mine', ?)", [json.dumps(CALIBRATION_1)])


def format_2(path):
    """The same, with a history: the user's dataset has replaced another, and one of its cells was then corrected."""
    format_1(path)
    facts = {
        "name": "my-beams",
        "kind": "rectangular",
        "origin": "imported",
        "rows": 1,
        "credit": "",
        "files": ["z.csv"],
    }
    facts |= {"checksums": ["1"], "corrections": "", "default_modes": ["shear"], "warnings": [], "revision": "y"}
    with duckdb.connect(path) as connection:
        connection.execute(
            """
            UPDATE meta.format SET version = 2;
            CREATE SCHEMA past;
            CREATE TABLE past.y AS SELECT * REPLACE ('earlier' AS specimen) FROM "my-beams";
            CREATE TABLE meta.changes (
                dataset VARCHAR, number BIGINT, time VARCHAR, action VARCHAR, subject VARCHAR, reason VARCHAR,
                status VARCHAR, revision_before VARCHAR, facts_before VARCHAR, shape VARCHAR
            );
            CREATE TABLE meta.cells (
                dataset VARCHAR, number BIGINT, position BIGINT, series VARCHAR, specimen VARCHAR, column_name VARCHAR,
                before VARCHAR, after VARCHAR
            );
            INSERT INTO meta.cells VALUES ('my-beams', 2, 0, NULL, '007', 'fc_mpa', '72.5', '27.5');
            """
        )
        connection.execute(
            """
            INSERT INTO meta.changes VALUES
                ('my-beams', 1, '2026-12-01T09:00:00Z', 'replace', 'a.csv', '', '', 'y', ?, NULL),
                ('my-beams', 2, '2026-12-01T09:05:00Z', 'edit', 'true', 'a slip', '', 'z', NULL, ?)
            """,
            [json.dumps(facts), json.dumps({"rows": [1, 1], "types": None})],
        )


def format_3(path):
    """As format 2, and each dataset has a title, a licence, the works that it cites and its plugin."""
    format_2(path)
    with duckdb.connect(path) as connection:
        connection.execute(
            """
            UPDATE meta.format SET version = 3;
            ALTER TABLE meta.datasets ADD COLUMN title VARCHAR DEFAULT '';
            ALTER TABLE meta.datasets ADD COLUMN licence VARCHAR DEFAULT '';
            ALTER TABLE meta.datasets ADD COLUMN cites VARCHAR[] DEFAULT [];
            ALTER TABLE meta.datasets ADD COLUMN plugin VARCHAR DEFAULT '';
            """
        )


BUILDERS = {1: format_1, 2: format_2, 3: format_3}
