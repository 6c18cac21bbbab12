# Vemury, Stowe and Anne (1998): NOAA-11's GAC orbits of September 1989.
output: results/clavr3

start: 1989-09-01
end: 1989-09-30 # the vegetation map is of the month, and its other days give the verdict its scatter

report:
  paper: clavr3
  satellite: NOAA-11
  day: 1989-09-09 # the paper's day 89252

experiments: [paper]
