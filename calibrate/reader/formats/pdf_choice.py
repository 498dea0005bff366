"""Which table of a PDF is meant by the option pages or join_pages."""

from dataclasses import replace

from calibrate.errors import InputError
from calibrate.messages import say
from calibrate.reader.base.grid import Grid
from calibrate.reader.base.options import Upload
from calibrate.reader.pdf.tables import Table, as_grid, find_tables, listed, parse_pages, recognised_text_warnings
from calibrate.statements import Statement


def likeliest(tables: list[Table]) -> Table:
    """The table that is likeliest to hold specimens: that with the most cells under known headers."""
    return max(tables, key=lambda table: (table.known_headers >= 4, table.known_headers * table.row_count))


def choose_table(
    file: Upload, pages: str | None, option: str, *, takes_likeliest: bool, taken: Table | None = None
) -> tuple[Table, Grid]:
    """The table that `pages` names, or an error that lists the tables. `taken` is the one that this is joined to.

    Of several on the pages, the only one with many known headers is read, and a warning names the others.
    """
    numbers, place = parse_pages(pages) if pages is not None else (None, None)
    found, warnings = find_tables(file.content, numbers)
    others = [table for table in found if not (taken and _shares_a_part(table, taken))]
    most = max((table.known_headers for table in others), default=0)
    likely = [table for table in others if len(others) == 1 or table.known_headers >= max(4, 0.6 * most)]
    if place and place <= len(found):
        chosen, others = found[place - 1], []
    elif not others:
        raise InputError(say("These pages have no second table to join. Name its pages with {option_join_pages}."))
    elif takes_likeliest and not place:
        chosen = likeliest(others)
    elif len(likely) == 1 and not place and (numbers or option == "join_pages"):
        chosen = likely[0]
    else:
        raise listed(found if place else others, warnings, option)
    if left_out := [table for table in others if table is not chosen]:
        titles = "; ".join(f"{table.pages}: {table.title}" for table in left_out[:5])
        warnings.append(Statement("pdf-other-tables", table=f"{chosen.pages}: {chosen.title}", others=titles))
    grid = as_grid(chosen, file.name)
    warnings += [*grid.warnings, *recognised_text_warnings(file.content, chosen)]
    return chosen, replace(grid, warnings=warnings)


def _shares_a_part(first: Table, second: Table) -> bool:
    return any(part.page == other.page and part.rows == other.rows for part in first.parts for other in second.parts)
