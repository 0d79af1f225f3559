# yaml-language-server: $schema=study.schema.json
# Lenses and troughs from a hundred stacked surfaces. After Figure 4 of Schorpp, Straubhaar and Renard (2025), Water
# Resources Research, doi:10.1029/2024WR038364.
realizations: 20
save: [surfaces, regions]
grid: {cells: [180, 1, 200], spacing: [0.33, 1, 0.15]}
facies: [sand, gravel, silt, clay]
model:
  type: surfaces
  count: 100
  covariance: {type: cubic, range: [45, 45], variance: 5}
  erosion: 0.1
  alpha: 1
  proportions: {sand: 0.25, gravel: 0.25, silt: 0.25, clay: 0.25}
