# yaml-language-server: $schema=study.schema.json
# A sand that is drawn out along a river and thins away from it, between a soil and a clay. The wells are synthetic, from
#   soil: {presence: 0.95, mu: 0.8, beta: 1, scale: 300}
#   sand: {presence: 0.7, mu: 2, beta: 1, scale: [300, 75], angle: 30, coefficients: [-0.9]}
# The chains sample the sand's two scales, its angle and the coefficient of the distance to the river.
realizations: 20
save: [thickness]
grid: {cells: [80, 60, 60], origin: [0, 0, -15], spacing: [20, 20, 0.25], top: 0}
facies: {soil: "#6b4f2a", sand: "#f0d264", clay: "#6f7f8f"}
wells: {file: data/floodplain-wells.csv}
model:
  type: sequence
  parent: [soil, sand, clay]
  layers:
    soil: {beta: 1}
    sand: {beta: 1, scale: [auto, auto], angle: auto, smoothness: 1.5, covariates: [data/floodplain-distance.asc]}
    clay: {presence: 0.9999, mu: 10, beta: 1, scale: 2000}
