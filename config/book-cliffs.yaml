# yaml-language-server: $schema=study.schema.json
# The stationary model behind Equation 1 of Le Blévec et al., "Geostatistical Earth modeling of cyclic depositional facies
# and diagenesis", with the proportions of their logs. docs/methods.md says why the vertical scales are not their caption's.
# It has no wells, so its realizations describe no real place.
realizations: 10
grid: {cells: [100, 20, 113], spacing: [200, 250, 0.5]}
facies: [offshore, lower_shoreface, upper_shoreface]
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [3000, 3000, 5]}
    - covariance: {type: gaussian, scale: [3000, 3000, 5]}
  rule: {z1: [offshore, {z2: [lower_shoreface, upper_shoreface]}]}
  proportions: {offshore: 0.568, lower_shoreface: 0.368, upper_shoreface: 0.064}
