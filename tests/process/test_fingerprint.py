"""What changes the hash of a rule's code, and what does not."""

import pytest

from clavr.process import fingerprint as module

SOURCE = '''"""A docstring."""
from clavr.other import LIMIT  # a comment


def test(t4):
    """Another."""
    return t4 < LIMIT, "limits.csv"
'''


@pytest.fixture
def hashed(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "source_of", lambda name: paths.get(name))
    paths = {f"clavr.{name}": tmp_path / f"{name}.py" for name in ("mask", "other")}
    (tmp_path / "data").mkdir()

    def hashed(source=SOURCE, other="LIMIT = 270", data="1"):
        for name, text in ("mask.py", source), ("other.py", other), ("data/limits.csv", data):
            (tmp_path / name).write_text(text)
        return module.fingerprint("clavr.mask")

    return hashed


def test_comments_docstrings_and_layout_do_not_count(hashed):
    bare = "from clavr.other import (\n  LIMIT,\n)\ndef test(t4): return (t4<LIMIT, 'limits.csv')"
    assert hashed() == hashed(bare) == hashed(other="'''Kelvin.'''\nLIMIT = 270  # K")


def test_code_imports_and_data_do(hashed):
    others = [
        hashed(SOURCE.replace("<", "<=")),
        hashed(SOURCE.replace("limits.csv", "limits.csv ")),
        hashed(SOURCE + "def broken("),
        hashed(other="LIMIT = 270.0"),
        hashed(other="LIMIT = '270'"),
        hashed(other="LIMIT = None"),
        hashed(data="22"),
    ]
    assert len({hashed(), *others}) == 8
