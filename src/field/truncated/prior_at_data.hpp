#pragma once

#include <span>
#include <vector>

#include "field/kriging/data_layout.hpp"
#include "field/spectral/component.hpp"
#include "field/truncated/gaussian_prior.hpp"

namespace cyclothem {

/// The prior of the fields in the observed cells. Its covariance is never stored, since it is a sum of a few products:
///
///     C(i, j) = Σ lateral[site of i, site of j] · vertical[level of j − level of i].
///
/// Memory thus grows with the square of the wells, and not of the values.
class PriorAtData : public GaussianPrior {
 public:
  /// One of those products, from one field to another.
  struct Coupling {
    std::size_t lateral = 0;
    int to_field = 0;
    Index from_sites = 0;  ///< The first site of each field's view.
    Index to_sites = 0;
    std::vector<double> by_lag;  ///< The vertical factor, with the weights. Lag 0 is in the middle.
    Range lags;                  ///< Those at which it is not faint.
    bool markov = false;         ///< Whether it is by_lag[0] · ratio^|lag|.
    double ratio = 0;
  };

  /// The components are those that the layout's fields use. They and the layout must outlive the prior. Only a prior
  /// that `draws` factors its lateral correlations.
  PriorAtData(std::vector<const Component*> components, const Grid& grid, const DataLayout& layout, bool draws = true);

  /// An estimate of the bytes that one component needs.
  static double memory(const Component& component, Index columns);

  [[nodiscard]] const DataLayout& layout() const { return layout_; }
  /// For each field, those from it.
  [[nodiscard]] const std::vector<std::vector<Coupling>>& couplings() const { return couplings_; }
  /// Among all the sites.
  [[nodiscard]] const Matrix<float>& lateral_of(const Coupling& coupling) const {
    return laterals_[coupling.lateral].correlation;
  }

  [[nodiscard]] std::vector<double> draw(const RandomStream& stream) const override;
  [[nodiscard]] double covariance(Index first, Index second) const override;
  /// The upper triangle of the covariance among some values.
  [[nodiscard]] Matrix<float> among(std::span<const Index> values) const;
  void add_column(Index value, double for_first, std::span<double> first, double for_second,
                  std::span<double> second) const override;

 private:
  /// Components that differ only vertically share one.
  struct Lateral {
    Matrix<float> correlation;
    /// The rows of its lower Cholesky factor, each from its first entry that is not faint up to the diagonal.
    std::vector<std::vector<float>> factor;
  };

  void add_lateral(const Component& component, const Grid& grid, bool draws);
  void couple(const Component& component, std::size_t lateral, const Grid& grid);

  std::vector<const Component*> components_;
  const DataLayout& layout_;
  Index grid_levels_;
  std::vector<Lateral> laterals_;
  std::vector<std::size_t> lateral_of_;  ///< For each component.
  std::vector<std::vector<Coupling>> couplings_;
};

}  // namespace cyclothem
