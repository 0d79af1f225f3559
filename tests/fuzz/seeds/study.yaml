seed: 7
realizations: 5
output: out
grid: {cells: [130, 50, 12], origin: [612000, 5184000, -3], spacing: [10, 10, 0.25]}
facies: [a, b, c, d]
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: exponential, vertical_type: gaussian, scale: [60, 25, 1.2], frequency: 2, angle: 30}
    - covariance: {type: gaussian, scale: [30, 40, 0.8]}
      links: [{field: 1, weight: -0.7, shift: [15, 0, 0.3]}]
  rule: {z1: [{z2: [a, b]}, {z2: [d, c]}]}
  trend: {from: wells, smoothing: 2}
  diagenesis: {field: 2, high: {crust: {a: 0.2, b: auto}}}
