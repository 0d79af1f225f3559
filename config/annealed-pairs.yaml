# yaml-language-server: $schema=study.schema.json
# Anneals a Voronoi truncation map to a table of the probabilities of neighbouring facies, with no wells and no image.
# The table is synthetic: it holds those of true-map.yaml.
realizations: 20
grid: {cells: [150, 1, 150], spacing: [1, 1, 1]}
facies: [blue, green, orange, red]
fit: {pairs: data/true-map-pairs.csv, chains: 2, iterations: 3000}
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [10, 10, 10]}
    - covariance: {type: gaussian, scale: [10, 10, 10]}
  rule: {voronoi: auto}
