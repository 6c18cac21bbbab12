"""Odd tables compile. test_settings_files.py compiles those of whole runs."""

import pytest

from clavr.diagnostics.tables.files import write_table
from odd_tables import ODD_TABLES
from shipped.latex import compiled, complaints


@pytest.mark.parametrize("options", ["a4paper", "letterpaper,12pt"])
def test_odd_tables_compile_and_fit_the_page(tmp_path, options):
    files = [write_table(t, tmp_path / f"{name}.csv", True)[2] for name, t in ODD_TABLES.items()]
    assert complaints(files, options) == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (r"\unknown", "Undefined control sequence"),
        (r"\rule{30cm}{1pt}", "Overfull"),
        (r"\begin{table}\rule{1pt}{30cm}\end{table}", "Float too large"),
    ],
)
def test_the_check_names_a_bad_file(tmp_path, text, fault):
    (tmp_path / "good.tex").write_text("Words.")
    (tmp_path / "bad.tex").write_text(text)
    with pytest.raises(AssertionError, match=f"bad.tex.*{fault}"):
        compiled(tmp_path)
