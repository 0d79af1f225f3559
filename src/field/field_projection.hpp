#pragma once

#include <memory>
#include <span>

#include "core/random.hpp"
#include "field/covariance/latent_model.hpp"
#include "field/given_fields.hpp"
#include "field/observations.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// Makes fields that come from elsewhere honour the bounds at the wells, by the smallest change in the norm of their
/// covariance:
///
///     Z(x) = Z₀(x) + Σ w_i · C(x, x_i),
///
/// with the weights of the quadratic programme in projection/active_set.hpp. Fields that nothing links are corrected
/// apart, and those that honour their bounds are kept to the bit. Results do not depend on the ranks.
class FieldProjection {
 public:
  /// Up to this many values are solved at once, in a few tens of milliseconds.
  static constexpr Index usual_group = 2048;

  /// Light. It takes no measurements, and the observations' maps must outlive it. The stream gives the draw of the
  /// prior that corrections are compared with.
  FieldProjection(const LatentModel& model, const Grid& grid, const FieldObservations& observations,
                  const RandomStream& stream, Index values_in_group = usual_group);
  FieldProjection(FieldProjection&& other) noexcept;
  FieldProjection& operator=(FieldProjection&& other) noexcept;
  ~FieldProjection();

  /// Begins a realization. Each rank reads the tiles with wells among its share, and the reader is kept for `evaluate`.
  /// Collective over the group, all of whose ranks get the result.
  CorrectionSize correct(LatentReader given, const Communicator& group = Communicator());

  /// The corrected fields, as [field, z, column of the tile].
  void evaluate(const Tile& tile, std::span<float> values);

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace cyclothem
