# yaml-language-server: $schema=study.schema.json
# The synthetic case of Allard, Fabbri and Gaetan: 15 layers and 12 holes. The order of the layers is pieced together from
# their text. The holes are synthetic, from the values of their Table 2, all of which the chains must find again:
#   black: {presence: 0.3, mu: 1, beta: 1, scale: 20}    red:   {presence: 0.8, mu: 1, beta: 1, scale: 20}
#   blue:  {presence: 0.3, mu: 1, beta: 1, scale: 10}    green: {presence: 0.8, mu: 1, beta: 1, scale: 10}
seed: 2021
realizations: 100
save: [thickness]
grid: {cells: [100, 100, 120], origin: [0, 0, -18], spacing: [1, 1, 0.15], top: 0}
facies: {black: "#3b3b3b", red: "#d55e00", blue: "#56b4e9", green: "#009e73"}
wells: {file: data/sequence-wells.csv}
model:
  type: sequence
  parent: [blue, red, green, black, blue, black, red, green, blue, green, blue, green, blue, red, green]
  smoothness: 1.5
  priors: {scale_min: 3, mu_max: 10}
  open_ended: false
