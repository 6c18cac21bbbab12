"""The report's paragraph of methods, and BibTeX for what this run used."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from clavr.core.wording import counted
from clavr.diagnostics.report.results import Results
from clavr.diagnostics.tables.layout import Line
from clavr.diagnostics.truth.text import period
from clavr.products.records import Record
from clavr.settings.methods import METHODS

# Each source by its key in references.bib: how it is named, and what a format or a file's name has.
MASKS = {
    "clavr1": "CLAVR-1 (a reconstruction of Stowe et al. 1999)",
    "clavr3": "CLAVR-3 (Vemury et al. 1998)",
    "chen": "the mask of Chen et al. (2003)",
    "ccrs": "the CCRS mask (Khlopenkov et al.)",
    "ceres": "the CERES mask (ATBD 4.1)",
    "acspo": "the ACSPO mask (Petrenko et al. 2010)",
    "bayes": "clavr's own cloud probability, bayes",
}
FORMATS = {"level1b": "KLM|HRPT|AAPP|EPS", "level1b_pod": "POD", "fdr": "FDR", "vgac": "VGAC"}
FIELDS = {
    "oisst": ("NOAA's OISST", r"oisst"),
    "ncep": ("the NCEP reanalysis", r"^(skt\.sfc\.gauss|pr_wtr\.eatm)\.\d{4}"),
    "era5": ("ERA5", r"era5"),
}
NO_DECISION = "no decision:"  # begins a departure that is advice to the user
COUNTS = {"level1b", "level1b_pod"}  # the formats that clavr calibrates


class Methods:
    """`sources` are the names of the user's files behind the page, and `rules` its sections."""

    def __init__(
        self,
        results: Results,
        record: Record,
        files: Iterable[Line],
        sources: Collection[str],
        rules: Collection[str],
    ) -> None:
        self._keys = dict.fromkeys(["land_cover", "snakemake"])
        used = [file for file in files if int(file["lines_used"] or 0)]
        sentences = [
            self._data(results, record, sorted({file["format"] for file in used})),
            self._masks(results, record),
            self._fields(results, record["departures"], sources),
            self._scores(results, rules),
        ]
        self.paragraph = " ".join(filter(None, sentences))
        self.bibtex = "\n\n".join([_software(record), *_entries(self._keys)]) + "\n"

    def _data(self, results: Results, record: Record, formats: list[str]) -> str:
        span = period(sorted(results.days("calibrate")))
        kind = "simulated" if results.simulated else "observed"
        forms = f" ({', '.join(formats)})" * bool(formats)
        said = f"We used {kind} data of {results.satellite}{forms} of {span}"
        said += f", in the region {results.region}." if results.region else "."
        cited = {key for key, mark in FORMATS.items() if re.search(mark, " ".join(formats))}
        self._keys |= dict.fromkeys(() if results.simulated else sorted(cited))
        if cited & COUNTS:
            self._keys |= dict.fromkeys(["pygac", "calibration", "thermal_calibration"])
        if coefficients := record.get("calibration_coefficients"):
            said += f" The calibration is {'; '.join(coefficients)}."
        return said

    def _masks(self, results: Results, record: Record) -> str:
        ran = [method for method in results.methods if results.days(method)]
        self._keys |= dict.fromkeys(method for method in ran if method in MASKS)
        names = [MASKS.get(method, f"the mask {METHODS[method].title}") for method in ran]
        said = f"With clavr {record['clavr']} we ran {_listed(names)}."
        if "clavr3" in ran:
            days = results.settings["window.days"]
            said += f" CLAVR-3 learned from a window of {counted(days, 'day')}."
        said += " Land and water are those of the MODIS land cover map."
        departures = [text for text in record["departures"] if not text.startswith(NO_DECISION)]
        if departures:
            said += f" Unlike in the published methods, {'; '.join(departures)}."
        if departures != record["departures"]:
            said += " On some or all days, a mask lacked its input and made no decision."
        return said

    def _fields(self, results: Results, departures: list[str], sources: Collection[str]) -> str:
        names: list[str] = []
        for key, (name, mark) in () if results.simulated else FIELDS.items():
            if any(re.search(mark, source, re.IGNORECASE) for source in sources):
                self._keys[key] = None
                names.append(name)
        if any("climatolog" in text for text in departures):
            self._keys |= dict.fromkeys(["climatology", "sst_climatology"])
            names.append("the monthly climatologies that come with clavr")
        return f"Ancillary fields came from {_listed(names)}." if names else ""

    def _scores(self, results: Results, rules: Collection[str]) -> str:
        references = {"validation": "the simulator's truth", "stations": "station reports"}
        against = [words for rule, words in references.items() if rule in rules]
        said = f"The masks were scored against {_listed(against)}. " if against else ""
        if "sweep_scores" in rules:
            said += f"We varied {_listed(results.settings['report.swept'])}. "
        if is_compared := bool({"comparison", "comparison_overview"} & set(rules)):
            said += "Experiments were scored on the days that all of them have. "
        if against or is_compared or "distributions" in rules:
            self._keys["bootstrap"] = None
            said += (
                "Differences are paired on the pixels that all sides have. Their 95 % intervals "
                f"rest on {results.settings['validation.resamples']:,} bootstrap draws of blocks "
                "of places and, given five days or more, of days (Cameron et al. 2011)."
            )
        return said.strip()


def _entries(keys: Collection[str]) -> list[str]:
    text = (Path(__file__).parent / "data" / "references.bib").read_text(encoding="utf-8")
    entries = re.finditer(r"^@\w+\{(\w+),.*?^\}", text, re.MULTILINE | re.DOTALL)
    return [entry[0] for entry in entries if entry[1] in keys]


def _software(record: Record) -> str:
    return (
        "@misc{clavr,\n  author = {{The clavr developers}},\n"
        "  title = {clavr: clear sky in {AVHRR} satellite data},\n"
        f"  note = {{Version {record['clavr']}, commit {record['commit']}}}\n}}"
    )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
