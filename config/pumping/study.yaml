# yaml-language-server: $schema=../study.schema.json
# The drawdown of a pumping well in an existing MODFLOW 6 model: see docs/drawdown.md. All the data are synthetic.
seed: 11
realizations: 100
grid: {cells: [50, 50, 40], origin: [612000, 5184000, 80], spacing: [20, 20, 0.5]}
facies: {clay: "#6f7f8f", sand: "#f0d264", gravel: "#d55e00"}
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: exponential, vertical_type: gaussian, scale: auto}
  rule: {z1: [clay, sand, gravel]}
  proportions: auto
flow:
  conductivity:   # metres a second, as in the model
    clay: [1.0e-8, 1.0e-8, 1.0e-9]
    sand: {median: 1.0e-4, log10_sd: 0.3, covariance: {type: exponential, scale: [150, 150, 2]}}
    gravel: {median: 2.0e-3, log10_sd: 0.4, covariance: {type: exponential, scale: [150, 150, 2]}}
  measurements: slug-tests.csv
hooks:
  - name: drawdown
    format: modflow
    onto: model/site.dis.grb
    command: [python3, drawdown.py, "{file}"]
    timeout: 600
