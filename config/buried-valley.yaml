# yaml-language-server: $schema=study.schema.json
# An airborne survey finds a valley of sand between the wells. Its resistivity is calibrated on the logs. The map of the
# distance to a road tells nothing, and the fit leaves it out. The wells, the survey and the map are synthetic.
realizations: 20
grid: {cells: [80, 48, 30], origin: [0, 0, -30], spacing: [25, 25, 1]}
facies: {clay: "#8c6d4f", sand: "#f0e442"}
wells: {file: data/buried-valley-wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: exponential, vertical_type: gaussian, scale: [80, 80, 2.5]}
  rule: {z1: [clay, sand]}
  trend: {from: wells, covariates: [data/buried-valley-resistivity.csv, data/buried-valley-road.asc]}
