"""Long results are written as they go, in UTF-8, and a file that is held open costs nothing."""

import io
import json
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from framework.cli import main
from framework.cli.output import print_frame, print_json
from framework.errors import ModelError, ModelWarning
from framework.files import write_whole
from framework.report.folder import write_together
from framework.report.text import csv_pieces


def test_a_long_table_is_written_in_little_memory(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30_000, 10)), columns=list("abcdefghij"))
    tracemalloc.start()
    write_whole(tmp_path / "a.csv", csv_pieces(table.rename_axis("period")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "a.csv").stat().st_size
    assert np.array_equal(np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)[:, 1:], table)


def test_pieces_join_up(capsys):
    print_json({"x": np.r_[np.arange(60_000.0), np.nan], "y": {}})
    assert json.loads(capsys.readouterr().out) == {"x": [*range(60_000), None], "y": {}}
    print_frame(pd.Series(np.arange(12_000.0), name="x").rename_axis("t"))
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], lines[1], lines[-2]) == ("    t      x", "    0      0", "11999  11999")


def test_redirected_output_is_utf8(tmp_path, monkeypatch):
    text = "var y (long_name='تورم'); varexo e; model; y = 0.5*y(-1) + e; end; shocks; var e = 1; end;"
    (tmp_path / "m.mod").write_bytes(text.encode("cp1256"))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(buffer := io.BytesIO(), "cp1252"))
    assert main(["export", str(tmp_path / "m.mod")]) == 0
    assert "تورم" in buffer.getvalue().decode()


@pytest.fixture
def held(monkeypatch):
    """Names that cannot be moved or replaced, as on Windows while Excel has them open."""
    names, replace = set(), Path.replace

    def locked(source, target):
        if names & {source.name, target.name}:
            raise PermissionError(13, "The process cannot access the file")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    return names


def test_a_file_that_is_held_open_does_not_cost_the_report(tmp_path, held):
    def contents():
        return {path.name: path.read_text() for path in tmp_path.glob("[!.]*")}

    write_together(tmp_path, {"a.csv": b"1", "b.csv": b"1", "c.csv": b"1"}, "report")
    held |= {"a.csv", "c.csv"}
    with pytest.warns(ModelWarning, match=r"[ac]\.csv is protected, or open in another program"):
        write_together(tmp_path, {"a.csv": b"2", "b.csv": b"2"}, "report")
    assert contents() == {"a.csv": "1", "a.new.csv": "2", "b.csv": "2", "c.csv": "1"}
    held.clear()
    write_together(tmp_path, {"a.csv": b"3", "b.csv": b"3"}, "report")
    assert contents() == {"a.csv": "3", "b.csv": "3"}
    held.add("b.csv")
    with pytest.raises(ModelError, match=r"b\.csv is protected.*b\.new\.csv"):
        write_whole(tmp_path / "b.csv", "4")
    assert contents() == {"a.csv": "3", "b.csv": "3", "b.new.csv": "4"}
