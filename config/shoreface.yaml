# yaml-language-server: $schema=study.schema.json
# A shoreface that builds out eastward, so that the proportions change upward and along the section. They come from nine
# synthetic wells, as do the shares of the overprints, and the layers follow the deposit's top and base. After Figure 17
# of Le Blévec et al., "Geostatistical Earth
# modeling of cyclic depositional facies and diagenesis".
realizations: 10
grid:
  cells: [100, 20, 200]
  spacing: [200, 250, 0.2]
  top: data/shoreface-top.asc
  base: wells
  layering: proportional
facies: [offshore, lower_shoreface, upper_shoreface]
wells: {file: data/shoreface-wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [3000, 3000, 0.6]}
    - covariance: {type: gaussian, scale: [3000, 3000, 0.7]}
    - covariance: {type: gaussian, scale: [1500, 1500, 1]}
  rule: {z1: [offshore, {z2: [lower_shoreface, upper_shoreface]}]}
  trend: {from: wells, smoothing: 6, scale: 8000}
  diagenesis:
    field: 3
    high: {concretion: auto}
    low: {leached: auto}
