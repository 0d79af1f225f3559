grid: {cells: [4, 4, 4], spacing: [1, 1, 1], top: wells, ground: true}
facies: [sand, clay, rock]
wells: {file: wells.csv}
fit: {draws: 4}
model:
  type: hierarchy
  units:
    - name: rock
      top: {mean: -2, follow: 0.8, skew: 0.3, tail: 2, pits: 5, covariance: {type: cubic, range: 3, variance: 0.1}, uncertainty: [0.1, 0.2, 0.3]}
      model: {type: uniform, facies: rock}
    - name: drift
      facies: [sand, clay]
      minor: [rock]
      model:
        type: plurigaussian
        fields: [{covariance: [{type: exponential, scale: auto, variance: auto}, {type: cubic, scale: [3, 3, 1], variance: 0.4}]}]
        rule: {z1: [sand, clay]}
        trend:
          covariates: [resistivity.csv]
          splits:
            - low: [sand]
              high: [clay]
              level: 0.2
              depth: {at: [0, 2], value: [-1, 1], step: 0.3}
              shallow_x: {at: [0, 20], value: [0, 1], fade: 2}
              shallow_map: {x: [0, 10, 20], y: [0, 20], value: [[0, 1, 0], [1, 0, -1]], step: 1.2, fade: 2}
              calibrations: [{covariate: 1, gain: 1.1, curve: {at: [10, 90], value: [-1, 1], step: 0.7}}]
        bedding: {dip: 2, azimuth: 135}
        uncertainty: {trend: true, scales: [[0.3, 0.1]]}
