# yaml-language-server: $schema=study.schema.json
# A cyclic carbonate platform through eight synthetic wells, with the Latemar parameters in Table 2 of Le Blévec et al.,
# "Geostatistical modelling of cyclic and rhythmic facies architectures".
seed: 2018
realizations: 100
grid: {cells: [100, 88, 91], spacing: [10, 10, 0.1]}
facies: {subtidal: "#0072b2", intertidal: "#e69f00", supratidal: "#f0e442"}
wells: {file: data/platform-wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: exponential, vertical_type: gaussian, scale: [500, 500, 0.8], frequency: 5}
    - covariance: {type: exponential, vertical_type: gaussian, scale: [500, 500, 0.4]}
      links: [{field: 1, correlation: -0.6, shift: [0, 0, 0.1]}]
  rule: {z1: [subtidal, {z2: [intertidal, supratidal]}]}
  proportions: {subtidal: 0.258, intertidal: 0.570, supratidal: 0.172}
