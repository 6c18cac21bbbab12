#!/usr/bin/env bash
# Install those of the other programs that the tests use which are missing.
set -euo pipefail
missing=()
for pair in cdo:cdo ncks:nco gdalinfo:gdal-bin chromium:chromium gfortran:gfortran; do
    command -v "${pair%:*}" > /dev/null || missing+=("${pair#*:}")
done
if ! { command -v pdflatex && kpsewhich booktabs.sty; } > /dev/null; then
    missing+=(texlive-latex-base texlive-latex-recommended)
fi
[ ${#missing[@]} = 0 ] && exit

if ! command -v apt-get > /dev/null; then
    echo "error: the tests need ${missing[*]}, and this system has no apt. Install them." >&2
    exit 1
fi
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-install-recommends "${missing[@]}" > /dev/null
