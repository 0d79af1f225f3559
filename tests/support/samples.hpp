#pragma once

namespace cyclothem {

/// Four facies on two linked fields, with an oblique shift that is no multiple of the cells. It has six tiles.
constexpr const char* cyclic_study = R"(seed: 7
realizations: 5
output: out
grid: {cells: [130, 50, 12], origin: [612000, 5184000, -3], spacing: [10, 10, 0.25]}
facies: [a, b, c, d]
wells: {file: wells.csv}
model:
  type: plurigaussian
  fields:
    - covariance: {type: exponential, vertical_type: gaussian, scale: [60, 25, 1.2], frequency: 2, angle: 30}
    - covariance: {type: gaussian, scale: [30, 40, 0.8]}
      links: [{field: 1, weight: -0.7, shift: [15, 0, 0.3]}]
  rule: {z1: [{z2: [a, b]}, {z2: [d, c]}]}
  proportions: {a: 0.2, b: 0.3, c: 0.15, d: 0.35}
)";

/// Synthetic logs of uneven length, one with a gap.
constexpr const char* cyclic_wells = R"(well,x,y,z_top,z_base,facies
W1,612015,5184005,0,-0.75,a
W1,612015,5184005,-0.75,-1.5,b
W1,612015,5184005,-1.5,-3,d
W2,612045,5184005,-0.5,-1.25,c
W2,612045,5184005,-1.75,-2.5,d
)";

}  // namespace cyclothem
