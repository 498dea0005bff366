"""A zip's names are found however the program that made it wrote them."""

import pytest

from calibrate.errors import InputError
from calibrate.reader.base.options import Upload
from calibrate.study_files.folder import open_folder, zipped
from tests.conftest import FAULTS


def zip_in(encoding, files):
    """zipfile writes only UTF-8, so each name is put in afterwards, over a stand-in of the same length."""
    stand_ins = {name: chr(ord("Q") + i) * len(name.encode(encoding)) for i, name in enumerate(files)}
    content = zipped({stand_ins[name]: text for name, text in files.items()})
    for name, stand_in in stand_ins.items():
        content = content.replace(stand_in.encode(), name.encode(encoding))
    return open_folder(Upload("study.zip", content))


@pytest.mark.parametrize(("file", "table"), [("western_names.zip", "Prüfung.csv"), ("dot_entries.zip", "b.csv")])
def test_the_study_and_its_table_are_found(file, table):
    folder = open_folder(FAULTS / file)
    assert table in folder.read(folder.study).decode()
    assert len(folder.read(table).splitlines()) > 1


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp932", "試験表"), ("gbk", "试验数据"), ("cp949", "실험자료"), ("cp850", "Prøvning"), ("cp866", "Балки")],
)
def test_names_in_a_local_code_page_are_found_and_suggested(encoding, word):
    folder = zip_in(encoding, {f"{word}/study.toml": b"", f"{word}/{word}1.csv": b"one", f"{word}/{word}2.csv": b"two"})
    assert [folder.read(f"{word}{number}.csv") for number in (1, 2)] == [b"one", b"two"]
    with pytest.raises(InputError, match=f"{word}1.csv"):
        folder.read(f"{word}3.csv")
