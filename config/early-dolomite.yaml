# yaml-language-server: $schema=study.schema.json
# Early diagenesis that follows the cycles: crusts on the exposure surfaces, and dolomite beneath them. The four wells are
# synthetic, and one has no diagenesis logged. After Figures 11 to 14 of Le Blévec et al., "Geostatistical Earth
# modeling of cyclic depositional facies and diagenesis".
realizations: 20
grid: {cells: [100, 10, 182], spacing: [10, 25, 0.05]}
facies: [subtidal, intertidal, supratidal, exposure]
wells: {file: data/early-dolomite-wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [800, 800, 0.3]}
    - covariance: {type: gaussian, scale: [800, 800, 1.2], frequency: 5}
      links: [{field: 1, weight: 0.67, shift: [0, 0, 0.1]}]
    - covariance: {type: gaussian, scale: [800, 800, 0.3]}
      links:
        - {field: 1, weight: -0.8, shift: [0, 0, -0.1]}
        - {field: 2, weight: -0.5, shift: [0, 0, 0.1]}
  rule: {z1: [{z2: [subtidal, intertidal]}, {z2: [exposure, supratidal]}]}
  proportions: {subtidal: 0.17, intertidal: 0.53, supratidal: 0.15, exposure: 0.15}
  diagenesis:
    field: 3
    high: {crust: {exposure: 0.32}}
    low: {dolomite: {intertidal: 0.10, supratidal: 0.02}}
