# yaml-language-server: $schema=study.schema.json
# Late dolomite in upright bodies that cut across the beds. Its field has another anisotropy and no link, and its share
# depends on the host. After Figure 19 of Le Blévec et al., "Geostatistical Earth
# modeling of cyclic depositional facies and diagenesis".
realizations: 10
grid: {cells: [100, 100, 100], spacing: [1, 1, 0.05]}
facies: [subtidal, intertidal, supratidal]
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [60, 60, 0.2]}
    - covariance: {type: gaussian, scale: [60, 60, 0.2]}
      links: [{field: 1, weight: -0.99, shift: [0, 0, 0.1]}]
    - covariance: {type: gaussian, scale: [5, 5, 5]}
  rule: {z1: [subtidal, {z2: [intertidal, supratidal]}]}
  proportions: {subtidal: 0.3, intertidal: 0.4, supratidal: 0.3}
  diagenesis:
    field: 3
    high: {dolomite: {intertidal: 0.12, supratidal: 0.3}}
