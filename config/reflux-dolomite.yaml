# yaml-language-server: $schema=study.schema.json
# Brine that sank from the top of a platform: the dolomite's share of the grainstone falls with depth, by a synthetic curve.
realizations: 10
grid: {cells: [100, 40, 100], spacing: [10, 10, 0.2]}
facies: [mudstone, grainstone]
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [400, 400, 0.8]}
    - covariance: {type: gaussian, scale: [60, 60, 3]}
  rule: {z1: [mudstone, grainstone]}
  proportions: {mudstone: 0.35, grainstone: 0.65}
  diagenesis:
    field: 2
    high:
      dolomite:
        grainstone: {file: data/reflux-dolomite-share.csv}   # or {from: wells, smoothing: 4}
        mudstone: 0.05
