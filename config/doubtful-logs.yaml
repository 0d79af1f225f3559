# yaml-language-server: $schema=study.schema.json
# Three cored wells among drillers' logs, all synthetic. The drillers often cannot tell sand from gravel, and the log of
# D7 has gravel for a thick bed of clay. The report lists that row first among those that the ensemble disbelieves.
seed: 19
realizations: 50
grid: {cells: [60, 40, 40], spacing: [10, 10, 0.5]}
facies: {clay: "#6b7fa3", sand: "#e9c46a", gravel: "#c8553d"}
wells:
  file: data/doubtful-wells.csv
  confidence: 0.7     # of the rows whose own is empty; the cores have 1
model:
  type: plurigaussian
  fields:
    - covariance: {type: exponential, scale: [1500, 1000, 3]}
    - covariance: {type: exponential, scale: [200, 150, 2]}
  rule: {z1: [clay, {z2: [sand, gravel]}]}
  proportions: {clay: 0.45, sand: 0.35, gravel: 0.2}
