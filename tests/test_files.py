import os

import pytest

from qtsxl import InputError
from qtsxl.files import written_whole


def test_a_failure_leaves_the_old_file_and_no_scratch(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), written_whole(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


def test_an_input_is_never_replaced_even_under_another_name(tmp_path):
    (source := tmp_path / "in.csv").write_text("data")
    os.link(source, tmp_path / "alias.csv")
    with pytest.raises(InputError, match="would replace an input"), written_whole(tmp_path / "alias.csv", [source]):
        pass


def test_a_locked_file_gets_its_cure(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(InputError, match="close it if it is open"), written_whole(tmp_path / "out.xlsx") as scratch:
        scratch.write_text("new")
    assert not list(tmp_path.iterdir())
