import pytest

from framework.dynare import read_mod


@pytest.fixture
def read(tmp_path):
    """Read a text as model.mod, with other files beside it."""

    def read(text, beside=(), **options):
        for name, content in {"model.mod": text, **dict(beside)}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_mod(tmp_path / "model.mod", **options)

    return read


@pytest.fixture
def calibrated(read):
    """The parameter a of a small model, after some lines that start at line 3."""

    def calibrated(lines, beside=()):
        model = "var y; varexo e; parameters a b;\nmodel; y = a + 0.5*y(-1) + e; end;\n"
        return read(model + lines + "\nstoch_simul;\n", beside).parameters["a"]

    return calibrated
