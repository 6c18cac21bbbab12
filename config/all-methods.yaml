# Every mask and a composite, on simulated days. docs/methods/choosing.md compares the masks.
simulation:
  satellite: NOAA-16 # has channel 3A by day, which Chen's mask needs
  start: 2002-07-01
  days: 4
  thinning: 16 # one pair of scan lines in 16, to be quick

output: results

methods: [clavr1, clavr3, chen, ccrs, ceres, acspo, bayes]

window:
  days: 3 # the paper has 8. The masks are compared on the days that follow the first window

composite: # Texas, as in Chen et al. (2003)
  south: 25
  north: 37
  west: -107
  east: -93
  resolution: 0.5 # thinned lines lie about 1° apart, and would miss most smaller cells
  days: 2
  method: chen
  point: [33.5, -97]
