grid: {cells: [4, 4, 4], spacing: [1, 1, 1]}
facies: [sand, clay]
wells: {file: wells.csv, columns: {facies: Lithology}}
model:
  type: hierarchy
  units:
    - name: oldest
      top: &top {mean: 1, covariance: &plane {type: cubic, range: 3, variance: 0.1}}
      model: {type: image, file: wall.gslib}
    - name: middle
      top: *top
      model: {type: surfaces, count: 3, covariance: *plane, relief: {dip: 2, azimuth: 90}}
    - name: youngest
      model: {type: sequence, layers: {sand: {mu: 1}}, priors: {mu_max: 3}}
