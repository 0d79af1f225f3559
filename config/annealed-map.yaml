# yaml-language-server: $schema=study.schema.json
# Anneals a Voronoi truncation map so that two known fields reproduce the neighbouring facies of an image: the experiment
# of Astrakova, Oliver and Lantuéjoul, "Truncation map estimation based on bivariate probabilities and validation for the
# truncated plurigaussian model". The image is synthetic, one realization of true-map.yaml, and the wells are cut from it.
#
#   cyclothem fit annealed-map.yaml --output fitted.yaml
#   cyclothem validate fitted.yaml --subsets 50        # and the same for true-map.yaml
realizations: 20
grid: {cells: [150, 1, 150], spacing: [1, 1, 1]}
facies: [blue, green, orange, red]
wells: {file: data/true-map-wells.csv}
fit: {image: data/true-map-image.gslib, chains: 2, iterations: 9000}
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [10, 10, 10]}
    - covariance: {type: gaussian, scale: [10, 10, 10]}
  rule: {voronoi: auto}
