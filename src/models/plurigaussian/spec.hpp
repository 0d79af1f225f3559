#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "field/covariance/latent_model.hpp"
#include "field/truncated/voronoi_map.hpp"

namespace cyclothem {

// A study's `type: plurigaussian`. Fields and facies are counted from 0 here. A number that is `auto` is NaN.

struct LinkSpec {
  int field = 0;
  double strength = 0;
  bool strength_is_correlation = false;  ///< Else it is the weight.
  Point shift{};
};

struct FieldSpec {
  CovarianceSpec covariance;
  std::vector<LinkSpec> links;
};

/// A facies, or a cut along a field into branches from low to high. Neither is `auto`.
struct RuleTree {
  int facies = -1;
  int field = -1;
  std::vector<RuleTree> branches;

  [[nodiscard]] bool is_auto() const { return facies < 0 && branches.empty(); }
  [[nodiscard]] bool has(int leaf) const {
    return facies == leaf || std::ranges::any_of(branches, [&](const RuleTree& branch) { return branch.has(leaf); });
  }
};

struct OverprintSpec {
  struct Host {
    int facies = 0;
    std::optional<double> share;  ///< Empty is `auto`.
  };

  std::string name;
  bool high = true;
  std::vector<Host> hosts;  ///< Empty is `auto`.
};

struct DiagenesisSpec {
  int field = 0;
  std::vector<OverprintSpec> overprints;  ///< Those of `high`, then those of `low`.
};

struct TrendSpec {
  std::filesystem::path file;  ///< Empty for a trend from the wells.
  double smoothing = 0;
  double scale = 0;  ///< 0 for a vertical curve alone.
};

struct PlurigaussianSpec {
  Location where;
  std::vector<FieldSpec> fields;
  RuleTree rule;
  std::optional<std::vector<VoronoiNode>> voronoi;  ///< In place of the tree. No nodes is `auto`.
  std::vector<double> proportions;                  ///< Empty is `auto`, or left to the trend.
  std::optional<DiagenesisSpec> diagenesis;
  std::optional<TrendSpec> trend;

  [[nodiscard]] std::vector<std::string> overprint_names() const;
};

/// A link's weight, which `correlation` gives only through the covariance of the field that it names. NaN while
/// any of that is `auto`.
double weight_of(const LinkSpec& link, const std::vector<FieldSpec>& fields);

LatentModel make_latent_model(const std::vector<FieldSpec>& fields);

}  // namespace cyclothem
