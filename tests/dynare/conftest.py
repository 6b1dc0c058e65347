import pytest

from framework.dynare import read_mod, run_mod


@pytest.fixture
def written(tmp_path):
    """Write a text as model.mod, with other files beside it."""

    def written(text, beside):
        for name, content in {"model.mod": text, **dict(beside)}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "model.mod"

    return written


@pytest.fixture
def read(written):
    return lambda text, beside=(), **options: read_mod(written(text, beside), **options)


@pytest.fixture
def steps(written):
    return lambda text, beside=(), **options: list(run_mod(written(text, beside), **options))


@pytest.fixture
def calibrated(read):
    """The parameter a of a small model, after some lines that start at line 3."""

    def calibrated(lines, beside=()):
        model = "var y; varexo e; parameters a b;\nmodel; y = a + 0.5*y(-1) + e; end;\n"
        return read(model + lines + "\nstoch_simul;\n", beside).parameters["a"]

    return calibrated
