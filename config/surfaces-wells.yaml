# yaml-language-server: $schema=study.schema.json
# The section of surfaces-section.yaml through five synthetic boreholes of uneven length. Like facies cluster, and follow
# each other as they do in the logs.
realizations: 20
grid: {cells: [180, 1, 200], spacing: [0.33, 1, 0.15]}
facies: [sand, gravel, silt, clay]
wells: {file: data/surfaces-section-wells.csv}
model:
  type: surfaces
  count: 100
  covariance: {type: cubic, range: [45, 45], variance: 5}
  erosion: 0.1
  alpha: 0.5
  transitions: wells
