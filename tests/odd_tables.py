"""Tables that are hard to write or to print."""

from clavr.diagnostics.tables.table import Table

HOSTILE = [
    r"\input{missing}",
    "5 % & #1 $x_1^2$",
    "=1+1",
    "北京",
    "Zürich",
    "[1cm]",
    "* ~ } { \\",
    '-a, "b"\nc',
    "≤ 3.7 µm ± 2° \x07",
    "w" * 300,
]


def _numbered(rows, columns):
    cells = [
        {"Site": f"s{row}"} | {f"Count {at}": 1000 * row + at for at in range(columns)}
        for row in range(rows)
    ]
    return Table("Counts", "A sentence of a long caption. " * 20, cells)


_ALL = " ".join(HOSTILE[:-1])
ODD_TABLES = {
    "hostile": Table(_ALL, _ALL, [{"Site": text, _ALL: 1} for text in HOSTILE]),
    "long": _numbered(2500, 1),
    "wide": _numbered(2, 60),
    "long and wide": _numbered(80, 20),
    "wordy": Table("Words", "", [{"Why": "a few words more " * 12}] * 30),
    "empty": Table("Nothing", "", [], columns=["Mask", "Bias (K)"]),
}
