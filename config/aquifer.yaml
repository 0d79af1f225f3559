# yaml-language-server: $schema=study.schema.json
# From facies to flow, with made-up values: the equivalent conductivity, travel times, and a hook of one's own.
seed: 7
realizations: 30
grid: {cells: [48, 36, 24], spacing: [5, 5, 0.5]}
facies: {clay: "#6f7f8f", sand: "#f0d264", gravel: "#d55e00"}
model:
  type: surfaces
  count: 40
  covariance: {type: cubic, range: [160, 70], variance: 2, azimuth: 70}
  erosion: 0.2
  proportions: {clay: 0.3, sand: 0.5, gravel: 0.2}
flow:
  conductivity:   # metres a second
    clay: [1.0e-8, 1.0e-8, 1.0e-9]
    sand: 1.0e-4
    gravel: {median: 3.0e-3, log10_sd: 0.4, covariance: {type: exponential, scale: [20, 20, 1]}}
  porosity: {clay: 0.4, sand: 0.3, gravel: 0.25}
  upscale: {boundary: linear}
  transport: {direction: x, head_drop: 1, particles: 96}
hooks:
  - name: volume
    format: gslib
    command: [python3, volume.py, "{file}"]
    timeout: 60
