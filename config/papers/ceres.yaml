# CERES ATBD Subsystem 4.1 (1997): NOAA-9 GAC on the day of its clear-sky maps, Figures 4.1-7 to 4.1-10.
# Its other figures are of other days; docs/methods/ceres.md gives the settings for each.
output: results/ceres

start: 1986-10-18 # the maps' short term of five days
end: 1986-10-22

methods: [ceres]
experiments: [paper]

report:
  paper: ceres
  satellite: NOAA-9
  day: 1986-10-22

# After `clavr fetch ncep` for the same days:
# ancillary.skin_temperature: data/ncep
# ancillary.water_vapour: data/ncep
