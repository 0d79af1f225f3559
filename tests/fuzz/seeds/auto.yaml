grid: {cells: [4, 1, 4], spacing: [1, 1, 1]}
facies: [a, b]
fit: {chains: 2, iterations: 10}
model:
  type: plurigaussian
  fields:
    - covariance: {type: matern, smoothness: auto, range: [auto, 3, 1], azimuth: auto}
    - {covariance: {type: auto, scale: auto}, links: [{field: 1, correlation: 0.5, shift: [0, 0, auto]}]}
  rule: {voronoi: [{at: [0, 1], facies: a}, {at: [1, 0], facies: b}]}
