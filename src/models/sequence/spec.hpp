#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <functional>
#include <memory>
#include <numeric>
#include <optional>
#include <vector>

#include "core/error.hpp"
#include "core/numbers.hpp"

namespace cyclothem {

// A study's `type: sequence`. A number that is `auto` is NaN.

/// The last two are those of an anisotropic facies.
constexpr std::array<const char*, 6> layer_parameter_names = {"presence", "mu",           "beta",
                                                              "scale",    "scale_across", "angle"};

/// What the layers of one facies share.
struct LayerSpec {
  double presence = not_a_number;
  double mu = not_a_number;
  double beta = not_a_number;
  double scale = not_a_number;
  double across = 0;                 ///< The scale across the first axis; 0 for an isotropic field.
  double angle = 0;                  ///< Of the first axis, in degrees anticlockwise from the grid's x.
  std::optional<double> smoothness;  ///< In place of the sequence's.
  std::vector<std::filesystem::path> covariates;
  std::vector<double> coefficients;  ///< One for each covariate.

  [[nodiscard]] bool anisotropic() const { return across != 0; }
  /// In the order of their names.
  [[nodiscard]] std::array<double, 6> values() const { return {presence, mu, beta, scale, across, angle}; }
  [[nodiscard]] bool infers_covariance() const { return std::isnan(scale + across + angle); }
  [[nodiscard]] bool infers_any() const {
    return std::isnan(std::accumulate(coefficients.begin(), coefficients.end(), presence + mu + beta)) ||
           infers_covariance();
  }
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
  bool basement = false;           ///< Whether the parent's last facies fills all beneath the layers.
  bool tops_from_nearest = false;  ///< `unlogged_top`
  std::filesystem::path outcrops;
  std::shared_ptr<const Posterior> posterior;  ///< Not written: `infer_sequence` adds it before realizations are made.

  /// Whether a facies of the parent leaves this parameter to the posterior.
  [[nodiscard]] bool infers(double LayerSpec::*parameter) const {
    return std::ranges::any_of(parent, [&](int facies) { return std::isnan(layers[facies].*parameter); });
  }
  /// Whether this holds for a facies of the parent.
  [[nodiscard]] bool any_layer(const std::function<bool(const LayerSpec&)>& holds) const {
    return std::ranges::any_of(parent, [&](int facies) { return holds(layers[facies]); });
  }
  [[nodiscard]] double smoothness_of(int facies) const { return layers[facies].smoothness.value_or(smoothness); }
  [[nodiscard]] bool has_auto_smoothness() const {
    return std::isnan(smoothness) ||
           std::ranges::any_of(layers, [](const LayerSpec& one) { return std::isnan(one.smoothness.value_or(0)); });
  }
};

}  // namespace cyclothem
