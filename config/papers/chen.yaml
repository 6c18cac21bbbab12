# Chen, Srinivasan and Fedosejevs (2003): NOAA-16's afternoon passes over Texas and Mexico.
# The paper's Tables 1 and 2 take every fifth day, and its Figures 1 and 8 every day.
output: results/chen

start: 2001-04-08 # the fortnights from here begin on the dates that the paper names
end: 2002-05-25
region: {south: 14, north: 37, west: -118, east: -86}

methods: [chen]

composite: # Texas, for Figures 1 and 8
  south: 25.5
  north: 36.5
  west: -107
  east: -93.5
  resolution: 0.05
  days: 7
  method: chen
  point: [36.1, -102.3] # cropland in northern Texas. The paper does not locate its corn field

report:
  paper: chen
  satellite: NOAA-16

experiments: [paper]

# Accuracies on observed input need pixels that you have classed by eye (docs/methods/chen.md):
# validation.labelled_pixels: labels.csv
