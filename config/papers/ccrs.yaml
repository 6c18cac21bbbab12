# The poster of Khlopenkov, Trishchenko and Latifovic: full-resolution passes over Canada.
# It names no satellite and no date, so any day will do.
output: results/ccrs

region: {south: 41, north: 84, west: -141, east: -52}

methods: [ccrs]

ancillary:
  skin_temperature: data/ncep # the poster has NCEP's Reanalysis 2

report:
  paper: ccrs

experiments: [paper]
