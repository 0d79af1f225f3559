# yaml-language-server: $schema=study.schema.json
# Five units of glaciofluvial gravel, each a stack of surfaces of its own. The parameters are those of the Bümberg quarry in
# Tables A1 to A3 of Schorpp, Straubhaar and Renard (2025), doi:10.1029/2024WR038364: the east-west wall's ranges along x,
# the north-south wall's along y, and the mean of the two for all else. The facies have the colours of those tables. One
# wall's proportions for the first unit sum to 1.05 there, and are rescaled.
realizations: 5
grid: {cells: [100, 100, 100], spacing: [0.85, 0.85, 0.14]}
facies: {blue: "#56b4e9", brown: "#8c5a2b", green: "#009e73", yellow: "#f0e442"}
model:
  type: hierarchy
  units:
    - name: first
      top: {mean: 4.17, covariance: &rank4 {type: cubic, range: [90, 90], variance: 0.255}, contact: erode}
      model:
        type: surfaces
        count: 15
        covariance:
          - {type: cubic, range: [70, 28], variance: 0.46}
          - {type: cubic, range: [45, 23], variance: 0.335}
        erosion: 0.2
        alpha: 0.9
        proportions: {blue: 0.298, brown: 0.071, green: 0.098, yellow: 0.533}
    - name: second
      top:
        mean: 6.49
        covariance:
          - {type: cubic, range: [25, 68], variance: 0.385}
          - {type: cubic, range: [60, 30], variance: 0.125}
        contact: erode
      model:
        type: surfaces
        count: 15
        covariance: {type: cubic, range: [60, 35], variance: 1.2}
        erosion: 0.2
        alpha: 0.9
        proportions: {blue: 0.2, green: 0.215, yellow: 0.585}
    - name: third
      top: {mean: 9.61, covariance: *rank4, contact: erode}
      model:
        type: surfaces
        count: 10
        covariance: {type: cubic, range: [35, 25], variance: 0.6}
        erosion: 0.2
        alpha: 0.75
        proportions: {blue: 0.125, green: 0.285, yellow: 0.59}
    - name: fourth
      top: {mean: 12.14, covariance: *rank4, contact: erode}
      model:
        type: surfaces
        count: 15
        covariance:
          - {type: cubic, range: [29, 15], variance: 0.135}
          - {type: cubic, range: [29, 30], variance: 0.58}
        erosion: 0.2
        alpha: 0.9
        proportions: {brown: 0.05, green: 0.5, yellow: 0.45}
    - name: fifth
      model:
        type: surfaces
        count: 3
        covariance: {type: cubic, range: [44, 32], variance: 0.4}
        erosion: 0.2
        alpha: 0.9
        proportions: {green: 0.05, yellow: 0.95}
flow:   # For `cyclothem flow`. These values, in metres a second, are made up: they are not the paper's.
  conductivity: {blue: 1.0e-3, brown: 1.0e-1, green: 2.0e-2, yellow: 1.0e-4}
