# yaml-language-server: $schema=study.schema.json
# Lateral cycles: reef islands with a backreef on one side. The shift has a lateral part, so the order of the facies
# eastward repeats their order upward, and the islands prograde. After Figure 9 of Le Blévec et al., "Geostatistical Earth
# modeling of cyclic depositional facies and diagenesis", which does not give the link's weight.
realizations: 10
grid: {cells: [150, 100, 60], spacing: [2, 4, 0.05]}
facies: [reef, backreef, lagoon]
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [20, 100, 0.4]}
    - covariance: {type: gaussian, scale: [20, 100, 0.4]}
      links: [{field: 1, weight: 0.95, shift: [5, 0, 0.1]}]
  rule: {z1: [reef, {z2: [backreef, lagoon]}]}
  proportions: {reef: 0.15, backreef: 0.15, lagoon: 0.7}
