grid: {cells: [4, 3, 5], spacing: [1, 1, 1]}
facies: [a, b]
model: {type: sequence, parent: [a, b, a], smoothness: auto, layers: {a: {presence: 0.4, mu: 1}}, priors: {mu_max: 9}, open_ended: false}
fit: {warmup: 5, draws: 10}
flow:
  conductivity: {a: [1, 2, 3], b: {median: 1.0e-3, log10_sd: 0.5, covariance: {type: exponential, scale: [2, 2, 1]}}}
  porosity: {a: 0.3, b: 0.2}
  measurements: [[1, 1, 1, 1.0e-3], [2, 1, 1, 2.0e-3, 0.2]]
  upscale: {boundary: periodic, blocks: [2, 1, 1]}
  transport: {direction: -x, particles: 5}
hooks: [{name: own, format: vtk, command: [run, "{file}"], timeout: 5}, {name: m, format: modflow, onto: m.grb, upscale: flow, fill: b, command: [mf6]}]
