# yaml-language-server: $schema=study.schema.json
# One long log of shallowing-upward cycles. The shift between the two fields orders the facies; the beds' thicknesses vary
# freely. After Figure 3 of Le Blévec et al., "Geostatistical modelling of cyclic and rhythmic facies architectures",
# whose correlation of -0.8 is more than this shift allows.
realizations: 20
grid: {cells: [1, 1, 2000], spacing: [1, 1, 0.01]}
facies: [subtidal, intertidal, supratidal]
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [1, 1, 0.1]}
    - covariance: {type: gaussian, scale: [1, 1, 0.1]}
      links: [{field: 1, correlation: -0.77, shift: [0, 0, 0.05]}]
  rule: {z1: [subtidal, {z2: [intertidal, supratidal]}]}
  proportions: {subtidal: 0.333, intertidal: 0.333, supratidal: 0.333}
