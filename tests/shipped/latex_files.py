"""Compiling tables as a paper would take them in."""

import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

DOCUMENT = r"""\documentclass[%s]{article}
\usepackage{booktabs,graphicx}
\begin{document}
%s
\end{document}
"""
COMPLAINTS = re.compile(r"^(?:!|Overfull|LaTeX Warning: Float too large|Missing character).*", re.M)


def compiled(files, options="a4paper"):
    """The PDF of these .tex files, and what pdflatex had against them."""
    with TemporaryDirectory() as name:
        folder, inputs = Path(name), []
        for number, file in enumerate(files):
            (folder / f"{number}.tex").write_bytes(file.read_bytes())
            inputs += [rf"\input{{{number}}}\clearpage"]
        (folder / "paper.tex").write_text(DOCUMENT % (options, "\n".join(inputs)))
        command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper"]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=300)
        complaints = COMPLAINTS.findall((folder / "paper.log").read_text(errors="replace"))
        if done.returncode:
            return b"", complaints or ["pdflatex failed"]
        return (folder / "paper.pdf").read_bytes(), complaints


def check_latex(folder):
    """Every .tex file under a folder compiles, with no error and no overfull line or page."""
    files = sorted(Path(folder).rglob("*.tex"))
    assert files, f"{folder} has no LaTeX"
    if compiled(files)[1]:
        faults = {str(file): found for file in files if (found := compiled([file])[1])}
        raise AssertionError(faults or "The files compile only one by one.")
