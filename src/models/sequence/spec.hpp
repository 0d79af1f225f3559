#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <memory>
#include <vector>

#include "core/error.hpp"
#include "core/numbers.hpp"

namespace cyclothem {

// A study's `type: sequence`. A number that is `auto` is NaN.

constexpr std::array<const char*, 4> layer_parameter_names = {"presence", "mu", "beta", "scale"};

/// What the layers of one facies share.
struct LayerSpec {
  double presence = not_a_number;
  double mu = not_a_number;
  double beta = not_a_number;
  double scale = not_a_number;

  /// In the order of their names.
  [[nodiscard]] std::array<double, 4> values() const { return {presence, mu, beta, scale}; }
};

struct Posterior;

struct SequenceSpec {
  Location where;
  std::vector<int> parent;  ///< Facies from the top down; empty is `auto`.
  double smoothness = 0.5;
  std::vector<LayerSpec> layers;  ///< By facies.
  double scale_min = not_a_number;
  double mu_max = not_a_number;
  bool open_ended = true;
  std::filesystem::path outcrops;
  std::shared_ptr<const Posterior> posterior;  ///< Not written: `infer_sequence` adds it before realizations are made.

  /// Whether a facies of the parent leaves this parameter to the posterior.
  [[nodiscard]] bool infers(double LayerSpec::*parameter) const {
    return std::ranges::any_of(parent, [&](int facies) { return std::isnan(layers[facies].*parameter); });
  }
};

}  // namespace cyclothem
