# yaml-language-server: $schema=study.schema.json
# The Voronoi map of true-map.yaml under a vertical trend: blue gives way to red upward, while the map keeps the facies
# that touch. The trend is synthetic.
realizations: 20
grid: {cells: [150, 1, 150], spacing: [1, 1, 1]}
facies: {blue: "#0072b2", green: "#009e73", orange: "#e69f00", red: "#d55e00"}
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [20, 20, 5]}
    - covariance: {type: gaussian, scale: [20, 20, 5]}
  rule:
    voronoi:
      - {at: [-0.9, 0.8], facies: blue}
      - {at: [0.1, 1.2], facies: blue}
      - {at: [1.2, 0.5], facies: green}
      - {at: [-1.3, -0.6], facies: green}
      - {at: [0.0, -0.1], facies: orange}
      - {at: [0.7, -1.0], facies: red}
      - {at: [-0.3, -1.5], facies: red}
  trend: {file: data/graded-map-trend.csv}
