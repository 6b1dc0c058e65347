"""Code without an end is refused, and damage to a MAT-file is an error."""

import io
import random
from contextlib import suppress

import numpy as np
import pytest
from scipy.io import savemat

from framework.matlab import Exhausted, Folder, Interpreter, MatlabError, limits
from framework.matlab.matfile import read_matfile


@pytest.mark.parametrize(
    ("code", "limit"),
    [
        ("while true, try, error('no'); catch, end, end", "no end"),
        ("for i = 1:Inf, end", "no end"),
        ("f = @(f) f(f); f(f)", "Calls are nested"),
        ("h = 'eval(h)'; eval(h)", "Calls are nested"),
        ("h = {}; for i = 1:99, h = {h, h}; end", "Cell arrays are nested"),
        ("h = zeros(1e6);", "An array"),
        ("h = (1:1e4)' + (1:1e4);", "An array"),
        ("h = " + "(" * 99 + "1" + ")" * 99, "nested"),
    ],
)
def test_a_limit_is_named(tmp_path, monkeypatch, code, limit):
    monkeypatch.setattr(limits, "LOOP_STEPS", 50_000)
    with pytest.raises(Exhausted, match=limit):
        Interpreter(Folder(tmp_path)).run(code)


@pytest.mark.parametrize("options", [{}, {"do_compression": True}])
def test_a_matfile_reads_back_or_is_called_damaged(options):
    numbers = np.arange(24.0).reshape(2, 3, 4)
    given = {"x": numbers, "t": "تورم", "s": {"z": 1j, "b": True}, "c": np.array([np.int8(-1), "a"], object)}
    savemat(buffer := io.BytesIO(), given, **options)
    found = read_matfile(content := buffer.getvalue())
    assert (found["t"], found["s"], found["c"].tolist()) == (given["t"], given["s"], [[-1, "a"]])
    assert np.array_equal(found["x"], numbers)
    rng = random.Random(0)
    for _ in range(300):
        damaged = bytearray(content)
        damaged[rng.randrange(len(content))] = rng.randrange(256)
        with suppress(MatlabError):
            assert isinstance(read_matfile(bytes(damaged)), dict)
