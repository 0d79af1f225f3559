#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/log.hpp"
#include "field/spectral/component.hpp"
#include "field/spectral/markov_field.hpp"
#include "field/spectral/planes.hpp"

namespace cyclothem {

/// The unconditional fields of a realization, which its stream alone decides.
///
/// A component is as a rule made tile by tile, from its Planes. On a grid of moderate size, the Markov components of a
/// field are made together for the whole grid instead, as a MarkovField, and the last realization's are kept.
class Synthesis {
 public:
  /// Light. The components must outlive it.
  Synthesis(std::span<const Component> components, int fields, const Grid& grid);

  /// An estimate of the bytes held.
  [[nodiscard]] double memory() const;

  /// Chooses the harmonics, once, and warns where they miss the covariance. All that follows needs it.
  void prepare(Log& log);

  /// Null for a component that is made for the whole grid.
  Planes* planes_of(std::size_t component, const RandomStream& stream);

  /// The part of a field that is made for the whole grid, as [z, y, x]. It is empty if there is none.
  std::span<float> whole(int field, const RandomStream& stream);
  /// The room for that part, which the caller must fill with another rank's.
  std::span<float> room_for_whole(int field, const RandomStream& stream);

  /// Lets the caller change a component's planes [mode, column of the tile], in one view, before they are expanded.
  using PlanesHook = std::function<void(std::size_t component, Index view, Matrix<float>& planes)>;
  /// `values` is [field, z, column of the tile].
  void evaluate(const RandomStream& stream, const Tile& tile, std::span<float> values, const PlanesHook& hook);

 private:
  struct WholeField {
    std::vector<std::size_t> components;
    std::optional<MarkovField> generator;
    std::vector<float> values;
    double stream_mark = -1;  ///< The first uniform number of the stream that the values come from.
  };

  [[nodiscard]] bool is_whole(std::size_t component) const;

  std::span<const Component> components_;
  Grid grid_;
  std::vector<LatticeSpectrum> spectra_;
  std::vector<std::optional<Planes>> planes_;  ///< Empty until prepared.
  std::vector<WholeField> whole_;              ///< For each field.
  Matrix<float> on_tile_;
};

}  // namespace cyclothem
