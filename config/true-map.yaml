# yaml-language-server: $schema=study.schema.json
# A Voronoi truncation map, in which blue is one bent body and green is two islands. The wells are synthetic.
# annealed-map.yaml tries to find this map again from one realization.
realizations: 20
grid: {cells: [150, 1, 150], spacing: [1, 1, 1]}
facies: [blue, green, orange, red]
wells: {file: data/true-map-wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [10, 10, 10]}
    - covariance: {type: gaussian, scale: [10, 10, 10]}
  rule:
    voronoi:
      - {at: [-0.9, 0.8], facies: blue}
      - {at: [0.1, 1.2], facies: blue}
      - {at: [1.2, 0.5], facies: green}
      - {at: [-1.3, -0.6], facies: green}
      - {at: [0.0, -0.1], facies: orange}
      - {at: [0.7, -1.0], facies: red}
      - {at: [-0.3, -1.5], facies: red}
