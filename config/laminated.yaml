# yaml-language-server: $schema=study.schema.json
# Thin laminae that reach far: the field is rough upward and nearly smooth sideways, as Equation 28 of Le Blévec et al.,
# "Geostatistical modelling of cyclic and rhythmic facies architectures", allows. The values are synthetic.
#
#   cyclothem analyze laminated.yaml --direction 100,0,1    # what a well meets that rises 1 m in 100
realizations: 10
grid: {cells: [100, 40, 100], spacing: [2, 2, 0.02]}
facies: [mud, sand]
model:
  type: plurigaussian
  fields:
    - covariance: {type: stable, exponent: 1.8, vertical_exponent: 0.8, scale: [60, 60, 0.2]}
  rule: {z1: [mud, sand]}
  proportions: {mud: 0.4, sand: 0.6}
