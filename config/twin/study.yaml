# yaml-language-server: $schema=../study.schema.json
# A twin experiment in history matching: see docs/matching.md. All the data are synthetic.
seed: 3
realizations: 100
save: [latent]
grid: {cells: [24, 24, 10], origin: [0, 0, 0], spacing: [25, 25, 1]}
facies: {silt: "#6f7f8f", sand: "#f0d264", gravel: "#d55e00"}
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: gaussian, scale: [250, 250, 6]}
  rule: {z1: [silt, sand, gravel]}
  proportions: {silt: 0.35, sand: 0.35, gravel: 0.3}
flow:
  conductivity: {silt: 2.0e-5, sand: 1.0e-4, gravel: 5.0e-4}   # metres a second
hooks:
  - {name: test, format: modflow, onto: model/site.dis.grb, command: [sh, pumping-test.sh, "{file}"]}
