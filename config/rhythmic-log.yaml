# yaml-language-server: $schema=study.schema.json
# One long log whose cycles also keep their thickness, about 2 pi / 15, through the cosine in the covariances. After
# Figure 5 of Le Blévec et al., "Geostatistical modelling of cyclic and rhythmic facies architectures".
realizations: 20
grid: {cells: [1, 1, 2000], spacing: [1, 1, 0.01]}
facies: [subtidal, intertidal, supratidal]
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [1, 1, 0.6], frequency: 15}
    - covariance: {type: gaussian, scale: [1, 1, 0.6], frequency: 30}
      links: [{field: 1, correlation: -0.82, shift: [0, 0, 0.04]}]
  rule: {z1: [subtidal, {z2: [intertidal, supratidal]}]}
  proportions: {subtidal: 0.333, intertidal: 0.333, supratidal: 0.333}
