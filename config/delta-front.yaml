# yaml-language-server: $schema=study.schema.json
# A made-up delta front. Level, wide sheets at the base give way to short lenses that dip east at the top. The paths of
# the particles are kept: `cyclothem export FOLDER --format vtk` writes them beside the cells.
realizations: 10
grid: {cells: [120, 8, 48], spacing: [1, 2, 0.25]}
facies: {silt: "#8d9b6a", sand: "#f0d264", gravel: "#d55e00"}
model:
  type: surfaces
  count: 30
  relief: [{dip: 0}, {dip: 5, azimuth: 90}]
  covariance:
    first: {type: cubic, range: [90, 90], variance: 0.1}
    last: {type: cubic, range: [25, 40], variance: 0.6}
  erosion: 0.2
  proportions: {silt: 0.25, sand: 0.5, gravel: 0.25}
flow:
  conductivity: {silt: 1.0e-6, sand: 1.0e-4, gravel: 2.0e-3}   # metres a second
  porosity: 0.3
  transport: {direction: x, particles: 48, pathlines: true}
