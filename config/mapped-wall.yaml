# yaml-language-server: $schema=study.schema.json
# Surfaces fitted to a mapped wall. The wall is synthetic: one realization of a count of 30, a range of 20, a variance of
# 0.4 and an erosion of 0.3. `cyclothem fit` shows how near it comes.
realizations: 10
grid: {cells: [200, 1, 64], spacing: [0.5, 1, 0.125]}
facies: {silt: "#8d9b6a", sand: "#f0d264", gravel: "#d55e00"}
fit: {image: data/mapped-wall.gslib}
model:
  type: surfaces
  count: auto
  covariance: {type: cubic, range: auto, variance: auto}
  erosion: 0.3   # so short a wall hardly tells this, or alpha
  proportions: auto
