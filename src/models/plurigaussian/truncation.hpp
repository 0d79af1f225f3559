#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "field/observations.hpp"
#include "models/plurigaussian/law.hpp"

namespace cyclothem {

/// The rule with its thresholds in every cell. It turns logs into bounds on the latent fields, and fields into facies.
class Truncation {
 public:
  /// Throws if the wells log what the model cannot give.
  Truncation(const PlurigaussianLaw& law, const Setting& setting);

  /// The bounds, and for each the logged cell that it comes from.
  [[nodiscard]] const std::vector<BoundedValue>& bounds() const { return bounds_; }
  [[nodiscard]] const std::vector<const LoggedCell*>& origins() const { return origins_; }
  /// The likelihoods of the soft cells, whose values are among the bounds.
  [[nodiscard]] const std::vector<SoftObservation>& soft() const { return soft_; }
  /// The number of columns that have logs.
  [[nodiscard]] Index columns() const { return columns_; }

  /// Warns of logged cells whose facies the trend forbids.
  void report(Log& log) const;

  /// Solves the thresholds on a tile, unless that is done. They are kept for all realizations.
  void prepare(const Tile& tile);

  /// `latent` is [field, z, column of the tile].
  void apply(const Tile& tile, std::span<const float> latent, std::span<std::uint8_t> facies,
             std::span<std::uint8_t> overprints);

 private:
  /// A logged cell with thresholds of its own.
  struct Pinned {
    const LoggedCell* cell;
    std::vector<double> thresholds;
  };

  /// A Voronoi map as it stands in some cells, with a likely place in each facies.
  struct LocalMap {
    VoronoiMap map;
    std::vector<LatentPair> starts;
  };

  /// That of all soft cells with the same weights and thresholds.
  struct SharedLikelihood {
    bool possible = false;
    std::vector<int> fields;
    int first_facies = 0;
    const LocalMap* local = nullptr;
    std::shared_ptr<const PiecewiseLikelihood> likelihood;  ///< Null unless it is possible and has fields.
  };

  const SharedLikelihood& likelihood_of(std::span<const double> weights, std::span<const double> thresholds,
                                        std::span<const double> proportions);
  /// Null for a tree.
  const LocalMap* map_at(std::span<const double> thresholds);
  /// `proportions` are the trend's. They change if they leave no room for any of the facies that the cell may have.
  std::vector<double> thresholds_at(const LoggedCell& cell, std::span<const int> allowed,
                                    std::span<double> proportions);
  // These return what is wrong, or nothing.
  std::string add_hard(const LoggedCell& cell, std::span<double> proportions);
  std::string add_soft(std::span<const LoggedCell> logs, std::span<double> proportions);
  void add_value(const LoggedCell& cell, int field, const Bounds& bounds, int facies, const LocalMap* local);
  /// Changes `shares_` if they leave no room for the cell's overprint, and returns whether it did.
  bool make_room_for_overprint(const LoggedCell& cell);
  void note_forbidden(const LoggedCell& cell, const std::string& what);

  const PlurigaussianLaw& law_;
  const Setting& setting_;
  std::vector<bool> occurs_;  ///< Whether a facies can be logged at all.
  Matrix<double> shares_;     ///< [z, leaf] of the column whose logs are being bounded; empty unless they vary.
  Matrix<float> by_level_;
  std::map<std::pair<Index, Index>, Matrix<float>> by_tile_;
  Matrix<float> on_tile_;                         ///< Those that come directly from the trend, and are not kept.
  std::map<std::vector<double>, LocalMap> maps_;  ///< By their weights.
  std::map<std::vector<double>, SharedLikelihood> likelihoods_;  ///< Only while the logs are being bounded.
  std::vector<Pinned> pinned_;
  std::vector<std::string> forbidden_;
  std::vector<BoundedValue> bounds_;
  std::vector<const LoggedCell*> origins_;
  std::vector<SoftObservation> soft_;
  Index columns_ = 0;
};

}  // namespace cyclothem
