# Petrenko, Ignatov, Kihai and Heidinger (2010): a week of GAC orbits over all the seas.
# Each of NOAA-16, NOAA-17, NOAA-18 and MetOp-A that the input holds gets a report of its own.
# Figure 4 and Tables 6 and 7 are of MetOp-A.
output: results/acspo

start: 2008-08-01
end: 2008-08-07

methods: [acspo]

acspo:
  bias_sst_range: null # the paper's histograms take all sea pixels

ancillary:
  sst: data/oisst # from 2 July on, for the month-old reference of Table 7
  water_vapour: data/ncep

report:
  paper: acspo
  day: 2008-08-01 # of Figure 4

experiments: [paper]
