#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "field/covariance/latent_model.hpp"
#include "field/truncated/voronoi_map.hpp"
#include "inference/additive_probit.hpp"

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

/// A file, or else a moving average of the wells, as for a trend.
struct VaryingShare {
  std::filesystem::path file;
  double smoothing = 0;
  double scale = 0;
};

struct OverprintSpec {
  struct Host {
    int facies = 0;
    std::optional<double> share;  ///< Empty is `auto`, unless it varies.
    std::optional<VaryingShare> varying;
  };

  std::string name;
  bool high = true;
  std::vector<Host> hosts;  ///< Empty is `auto`.
};

struct DiagenesisSpec {
  int field = 0;
  std::vector<OverprintSpec> overprints;  ///< Those of `high`, then those of `low`.
};

/// What a fitted trend varies with.
constexpr std::array<const char*, 6> trend_covariate_names = {"depth", "elevation", "x", "y", "shallow_x", "shallow_y"};
/// The key of the map over the last two.
constexpr const char* trend_map_name = "shallow_map";
/// The covariates' places in their list.
struct TrendCovariate {
  enum : std::uint8_t { depth, elevation, x, y, shallow_x, shallow_y };
};

/// How a measured covariate changes a split's probit η: to gain · η + curve(value), wherever it has a value.
struct Calibration {
  int covariate = 0;  ///< Among those of the trend.
  double gain = 1;
  Curve curve;
};

/// Of the cells that have one of these facies, the probit of the share that has a `low` one.
struct TrendSplit {
  std::vector<int> low;  ///< Ascending, as is `high`.
  std::vector<int> high;
  AdditiveProbit probit{0, std::vector<Curve>(trend_covariate_names.size())};
  std::vector<Calibration> calibrations;  ///< They apply in turn.

  [[nodiscard]] bool has(int facies) const {
    return std::ranges::binary_search(low, facies) || std::ranges::binary_search(high, facies);
  }
};

/// A file, splits, or else a moving average of the wells.
struct TrendSpec {
  std::filesystem::path file;
  double smoothing = 0;
  double scale = 0;  ///< 0 for a vertical curve alone.
  std::vector<TrendSplit> splits;
  bool is_auto = false;
  std::vector<std::filesystem::path> covariates;  ///< For splits, or for a trend that is `auto`.
};

/// The surfaces along which the fields are alike, where those are not the grid's levels.
struct BeddingSpec {
  double follow = 0;   ///< The share of the ground's relief that they have.
  double dip = 0;      ///< Degrees from the horizontal, beside that.
  double azimuth = 0;  ///< Toward which they fall, clockwise from the grid's y.
  bool is_auto = false;

  [[nodiscard]] bool level() const { return follow == 0 && dip == 0; }
};

/// The standard deviations of the logarithms of a field's lateral and vertical scales.
using ScaleDeviations = std::array<double, 2>;

/// What differs among the sets of values that `fit.draws` asks for.
struct UncertaintySpec {
  double sample_size = 0;  ///< The independent cells that the proportions are worth; 0 if they are certain.
  bool trend = false;      ///< Whether its splits are as uncertain as the wells leave them.
  std::vector<ScaleDeviations> scales;  ///< By field.
};

struct PlurigaussianSpec {
  Location where;
  std::vector<FieldSpec> fields;  ///< Empty is `auto`.
  RuleTree rule;
  std::optional<std::vector<VoronoiNode>> voronoi;  ///< In place of the tree. No nodes is `auto`.
  std::vector<double> proportions;                  ///< Empty is `auto`, or left to the trend.
  std::optional<DiagenesisSpec> diagenesis;
  std::optional<TrendSpec> trend;
  BeddingSpec bedding;
  std::optional<UncertaintySpec> uncertainty;

  /// The uncertainty, which is made if there is none.
  UncertaintySpec& uncertain() { return uncertainty ? *uncertainty : uncertainty.emplace(); }

  [[nodiscard]] std::vector<std::string> overprint_names() const;
};

/// A link's weight, which `correlation` gives only through the covariance of the field that it names. NaN while
/// any of that is `auto`.
double weight_of(const LinkSpec& link, const std::vector<FieldSpec>& fields);

LatentModel make_latent_model(const std::vector<FieldSpec>& fields);

}  // namespace cyclothem
