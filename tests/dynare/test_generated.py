"""A few of the generated files against live Dynare. benchmarks/mod_generated.py runs 300."""

import pytest

from tests.dynare import generated, live
from tests.support import needs_dynare


@needs_dynare
@pytest.mark.filterwarnings("ignore::framework.ModelWarning")
def test_generated_files_give_dynares_numbers(tmp_path):
    paths = [generated.write_file(tmp_path, seed) for seed in range(8)]
    live.ask_dynare(paths)
    assert [live.worst(generated.verdicts(path))[0] for path in paths] == ["right"] * len(paths)
