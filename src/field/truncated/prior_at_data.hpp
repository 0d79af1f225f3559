#pragma once

#include <span>
#include <vector>

#include "field/kriging/plane_kriging.hpp"
#include "field/observations.hpp"
#include "field/spectral/component.hpp"
#include "field/truncated/gaussian_prior.hpp"

namespace cyclothem {

/// The joint law of the latent fields along the wells (the values) and of each component's planes at the wells'
/// columns (the plane coefficients). Knowing the planes there, kriging is a problem in the plane alone, whatever the
/// wells' lengths and gaps. The covariance is never stored: it is a sum of lateral times vertical factors.
class PriorAtData : public GaussianPrior {
 public:
  /// The components must outlive the prior.
  PriorAtData(std::span<const Component> components, const Grid& grid, std::span<const BoundedValue> data);

  /// The same with other lateral covariances among each component's sites, such as those given other wells. It has no
  /// kriging.
  PriorAtData(std::span<const Component> components, const Grid& grid, std::span<const BoundedValue> data,
              std::vector<Matrix<double>> lateral);

  /// Those with data, ordered by y and then x.
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  /// For each value. Those in the gaps of a log are free.
  [[nodiscard]] const std::vector<Bounds>& bounds() const { return bounds_; }

  /// Which value each datum is.
  [[nodiscard]] const std::vector<Index>& positions() const { return positions_; }

  [[nodiscard]] PlaneKriging& kriging(std::size_t component) { return krigings_[component]; }
  [[nodiscard]] const PlaneKriging& kriging(std::size_t component) const { return krigings_[component]; }
  [[nodiscard]] const Matrix<double>& lateral_covariance(std::size_t component) const {
    return krigings_.empty() ? given_[component].covariance : krigings_[component].correlation();
  }
  [[nodiscard]] Index coefficients_size() const { return coefficients_starts_.back(); }
  [[nodiscard]] Index column_of(Index value) const { return runs_[run_of_[value]].column; }
  /// The values in some ascending columns, in the order that a law of those alone has them.
  [[nodiscard]] std::vector<Index> values_in(std::span<const Index> columns) const;

  /// A component's [mode, site] among the plane coefficients.
  template <class T>
  [[nodiscard]] MatrixView<T> planes(std::span<T> coefficients, std::size_t component) const {
    return {&coefficients[coefficients_starts_[component]], components_[component].basis.modes(),
            lateral_covariance(component).rows()};
  }

  [[nodiscard]] std::vector<double> values_of(std::span<const double> coefficients) const override;

  [[nodiscard]] GaussianState draw(const RandomStream& stream) const override;
  [[nodiscard]] double covariance(Index first, Index second) const override;
  void add_column(Index value, double for_first, std::span<double> first, double for_second,
                  std::span<double> second) const override;
  void add_to_coefficients(std::span<const double> weights, std::span<double> coefficients) const override;

  /// Consecutive values: one field on consecutive levels of one column.
  struct Run {
    int field = 0;
    Index column = 0;
    Range levels;
    Index first = 0;
  };

 private:
  /// What one component adds to the covariance from one field to another.
  struct Coupling {
    std::size_t component = 0;
    int to_field = 0;
    Index from_sites = 0;
    Index to_sites = 0;
    std::vector<double> by_lag;  ///< The vertical factor, with the weights, from `lags.first` on.
    Range lags;
  };

  struct GivenLateral {
    Matrix<double> covariance;
    Matrix<double> root;  ///< Upper.
  };

  void couple_all(const Grid& grid);
  void lay_out(std::span<const BoundedValue> data);
  void couple(std::size_t component, const Grid& grid);
  [[nodiscard]] std::span<const Run> runs_of(int field) const;

  std::span<const Component> components_;
  Index levels_;
  std::vector<Column> columns_;
  std::vector<Run> runs_;  ///< Ordered by field.
  std::vector<Index> run_of_;
  std::vector<Bounds> bounds_;
  std::vector<Index> positions_;
  std::vector<PlaneKriging> krigings_;
  std::vector<GivenLateral> given_;
  std::vector<Index> coefficients_starts_{0};
  std::vector<std::vector<Coupling>> couplings_;  ///< From each field.
};

}  // namespace cyclothem
