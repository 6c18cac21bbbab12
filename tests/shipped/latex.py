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


def complaints(files, options="a4paper"):
    """What pdflatex has against these .tex files, in an article with those options."""
    with TemporaryDirectory() as name:
        folder, inputs = Path(name), []
        for number, file in enumerate(files):
            (folder / f"{number}.tex").write_bytes(file.read_bytes())
            inputs += [rf"\input{{{number}}}\clearpage"]
        (folder / "paper.tex").write_text(DOCUMENT % (options, "\n".join(inputs)))
        command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper"]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=300)
        found = COMPLAINTS.findall((folder / "paper.log").read_text(errors="replace"))
    return found or ["pdflatex failed"] * bool(done.returncode)


def compiled(folder):
    """Check that every .tex file under a folder compiles, with no overfull line or page."""
    files = sorted(Path(folder).rglob("*.tex"))
    assert files, f"{folder} has no LaTeX"
    if complaints(files):
        faults = {str(file): found for file in files if (found := complaints([file]))}
        raise AssertionError(faults or "The files compile only one by one.")
