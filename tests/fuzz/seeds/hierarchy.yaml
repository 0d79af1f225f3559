grid: {cells: [4, 1, 4], spacing: [1, 1, 1]}
facies: [a, b]
model:
  type: hierarchy
  units:
    - name: lower
      top: {mean: 2, covariance: &c {type: cubic, range: [9, auto], variance: 0.3}, contact: erode}
      model: {type: surfaces, means: [1, 2], covariance: [*c, *c], relief: {dip: 3, azimuth: 9}, transitions: [[0, 1], [1, 1]]}
    - {name: upper, model: {type: uniform, facies: b}}
