"""Putting a user's own file into the store."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from calibrate.errors import InputError
from calibrate.kinds.core.registry import get_kind
from calibrate.messages import say
from calibrate.quoting import storable
from calibrate.specimens.attempt import Reading
from calibrate.specimens.changes.carrying import carry
from calibrate.specimens.changes.difference import difference
from calibrate.specimens.checks.copies import without_copy_warnings
from calibrate.specimens.checks.noise import table_without_noise
from calibrate.specimens.checks.schema import check
from calibrate.specimens.dataset import common_licence, lacking_columns
from calibrate.specimens.probable_repeats import both_levels
from calibrate.specimens.repeats import matches
from calibrate.statements import Statement
from calibrate.store import restoring
from calibrate.store.layout import StoredDataset
from calibrate.store.log import Deed
from calibrate.store.store import Store, check_name

Mode = Literal["new", "append", "replace"]


def import_reading(
    store: Store,
    reading: Reading,
    name: str,
    *,
    file: str,
    mode: Mode = "new",
    credit: str = "",
    reason: str = "",
    expected: str | None = None,
    keep_changes: bool = False,
    title: str = "",
    licence: str = "",
) -> tuple[list[Statement], list[Statement]]:
    """Store what was read from `file` as the dataset `name`, all or nothing. Returns findings and warnings.

    `expected` is the revision that the user saw before replacing it, or "" if they saw that there was none.
    With `keep_changes`, a replacement makes the user's changes again in the new table. A `credit`, `title` or
    `licence` that is not given comes from a package, or else stays as the dataset has it.
    """
    check_name(name)
    warnings = likely_repeats(store, reading, ignore=name if mode == "replace" else None)
    findings = [Statement("file-stored", name=name, count=len(reading.table), kind=reading.kind)]
    label = {
        key: storable(text) for key, text in {"credit": credit, "title": title, "licence": licence}.items() if text
    }
    package = reading.package
    earlier = restoring.read_history(package.history, name, reading.table) if package else []
    files, checksums = zip((file, reading.checksum), *reading.joined, strict=True)
    dataset = replace(reading.as_dataset(name), warnings=_stored_doubts(reading, file), **label)  # type: ignore[arg-type]
    corrections, own_changes = package.corrections if package else "", tuple(restoring.changes_in_force(earlier))
    new = StoredDataset(dataset, "imported", files, checksums, corrections, own_changes)

    def change(existing: StoredDataset | None) -> StoredDataset:
        """The dataset to store. `Store.revise` calls this under its lock, with the dataset of that name if any."""
        if expected is not None and expected != (existing.dataset.revision if existing else ""):
            raise InputError(
                say("Someone else has changed {name} meanwhile, so it was not replaced. Look again.", name=name)
            )
        if existing is None and mode == "append":
            raise InputError(say("There is no dataset '{name}' to append to. Import it as a new one.", name=name))
        if existing is None:
            return new
        if mode == "replace":
            old = replace(existing.dataset, table=table_without_noise(existing.dataset.table, existing.dataset.kind))
            carried = carry(old, existing.own_changes, new.dataset)
            table, own_changes = carried.outcome(keep_changes=keep_changes)
            differences = difference(old.table, table)
            findings.append(Statement("replaced", name=name, **differences.counts))
            findings.extend(carried.findings(keep_changes=keep_changes))
            warnings.extend(carried.warnings(keep_changes=keep_changes))
            kept = {
                key: getattr(new.dataset, key) or getattr(old, key) for key in ("credit", "title", "licence", "cites")
            }
            kept |= {"licence": new.dataset.licence} if package else {}  # a package states its own terms, or has none
            changed = {(change.position, change.column) for change in own_changes}
            brought = (change for change in new.own_changes if (change.position, change.column) not in changed)
            return replace(new, dataset=replace(new.dataset, table=table, **kept), own_changes=(*brought, *own_changes))
        if mode == "new":
            raise InputError(
                say(
                    "The dataset '{name}' exists already. Choose another name, or use {option_append} or "
                    "{option_replace}.",
                    name=name,
                )
            )
        gaps = [
            Statement("column-in-one-file", file=file, name=name, column=column)
            # If a whole file lacks such a column, it is zero. If only some rows lack it, that may be an oversight.
            for column in get_kind(reading.kind).zero_inputs
            if (column in reading.table) != (column in existing.dataset.table)
        ]
        warnings.extend(gaps)
        added = _numbered_after(new, existing) if any(w.code == "rows-numbered" for w in reading.warnings) else new
        # A plain file takes the terms of the dataset that its user adds it to.
        terms = new.dataset.licence or ("" if package else existing.dataset.licence)
        return _append_dataset(existing, replace(added, dataset=replace(added.dataset, licence=terms)), gaps)

    deed = Deed.checked("import" if mode == "new" else mode, file, reason)
    store.revise(name, change, deed, earlier)
    return findings, warnings


def _stored_doubts(reading: Reading, file: str) -> tuple[Statement, ...]:
    """What was doubtful in the file, which stays doubtful in the store and is said again at each use.

    Duplicate rows are instead looked for at each use, since the user may exclude one of them.
    """
    return tuple(
        warning
        if warning.code == "stored-warning"
        else Statement.from_store("stored-warning", f"{file}: {warning.stored_text}")
        for warning in without_copy_warnings(reading.warnings)
        if warning.code != "rows-numbered"
    )


def assumed_absent(reading: Reading) -> list[str]:
    """A note on the inputs, such as web steel or axial force, that count as zero since the file lacks them."""
    absent = [
        column for column in reversed(get_kind(reading.kind).zero_inputs) if not _has_input(reading.table, column)
    ]
    if not absent:
        return []
    return [say("The file has no column for {columns}, so that counts as none.", columns=", ".join(absent))]


def _has_input(table: pd.DataFrame, column: str) -> bool:
    """Whether the table gives an input. The web steel may be given as the stress ρw·fyw instead of the ratio."""
    return column in table or (column == "rho_web" and "web_stress_mpa" in table)


def likely_repeats(store: Store, reading: Reading, ignore: str | None = None) -> list[Statement]:
    """A warning for each stored dataset that seems to hold some of these tests already."""
    listing = store.datasets().dropna(subset="rows")
    warnings = []
    for name in listing.loc[(listing["kind"] == reading.kind) & (listing["name"] != ignore), "name"]:
        stored = store.load(name).table
        sure, probable = both_levels(reading.table, stored, reading.kind, matches(reading.table, stored, reading.kind))
        for code, partner in (("likely-repeats", sure), ("probable-repeats", probable)):
            # `partner` has, for each new row, the position of the stored row that it repeats, or −1.
            if len(rows := np.flatnonzero(partner >= 0)):
                pairs = zip(
                    reading.table["specimen"].iloc[rows[:5]], stored["specimen"].iloc[partner[rows[:5]]], strict=True
                )
                examples = "; ".join(f"{new_name} = {stored_name}" for new_name, stored_name in pairs)
                warnings.append(Statement(code, name=name, count=len(rows), examples=examples))
    return warnings


def _numbered_after(new: StoredDataset, existing: StoredDataset) -> StoredDataset:
    """The new rows, which have numbers for names, renumbered to follow the last number in `existing`."""
    names = existing.dataset.table["specimen"]
    last = int(pd.to_numeric(names[names.str.fullmatch(r"\d{1,9}")]).to_numpy().max(initial=0))
    table = new.dataset.table.assign(specimen=(new.dataset.table["specimen"].astype(int) + last).astype(str))
    return replace(new, dataset=replace(new.dataset, table=table))


def _append_dataset(existing: StoredDataset, new: StoredDataset, gaps: list[Statement]) -> StoredDataset:
    """The two datasets as one, checked again. `gaps` warn of the inputs that only one of them has a column for."""
    old, added = existing.dataset, new.dataset
    if old.kind != added.kind:
        raise InputError(
            say(
                "{name} holds {old} specimens and the file {new} ones. Import it under another name.",
                name=old.name,
                old=old.kind,
                new=added.kind,
            )
        )
    table = pd.concat([old.table, added.table], ignore_index=True)
    clashes = table.loc[table.duplicated([key for key in ("series", "specimen") if key in table]), "specimen"]
    if len(clashes):
        raise InputError(
            say(
                "{name} has specimens of these names already: {names}. Rename them, give them a series, or use "
                "{option_replace}.",
                name=old.name,
                names=", ".join(clashes[:8]),
            )
        )
    credit = " ".join(dict.fromkeys(filter(None, (old.credit, added.credit))))
    dataset = replace(
        old,
        table=check(table, lacking=lacking_columns(table, old.kind)).table,
        credit=credit,
        title=old.title or added.title,
        licence=common_licence([old, added]),
        cites=tuple(dict.fromkeys((*old.cites, *added.cites))),
        warnings=(*old.warnings, *added.warnings, *gaps),
    )
    corrections = " ".join(dict.fromkeys(filter(None, (existing.corrections, new.corrections))))
    moved = tuple(change._replace(position=change.position + len(old.table)) for change in new.own_changes)
    files, checksums = existing.files + new.files, existing.checksums + new.checksums
    return StoredDataset(dataset, "imported", files, checksums, corrections, moved)
