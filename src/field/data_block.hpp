#pragma once

#include <memory>
#include <span>
#include <vector>

#include "field/kriging/data_layout.hpp"
#include "field/kriging/kriging_system.hpp"
#include "field/observations.hpp"
#include "field/spectral/component.hpp"
#include "field/truncated/truncated_sampler.hpp"

namespace cyclothem {

/// The observations of some fields that no link, Voronoi rule or soft log ties to any other. Blocks are independent
/// given their data too, so each is sampled alone.
class DataBlock {
 public:
  /// The blocks that have data, in the order of their first fields. The components must outlive them.
  static std::vector<std::unique_ptr<DataBlock>> split(const FieldObservations& observations,
                                                       std::span<const Component> components, int fields);

  /// What `split` has found for one block.
  struct Contents {
    std::vector<int> fields;
    std::vector<std::size_t> components;
    std::vector<BoundedValue> data;       ///< Those of measurements have no bounds.
    std::vector<std::size_t> origins;     ///< For bounded data, their places among all.
    std::vector<MeasuredValue> measured;  ///< One for each datum, or none.
    std::vector<SoftObservation> soft;    ///< Their places are among `data`.
    double share = 1;                     ///< For a cluster, of the values of its block.
  };

  explicit DataBlock(Contents contents) : contents_(std::move(contents)), layout_(contents_.data) {}
  DataBlock(const DataBlock&) = delete;
  DataBlock& operator=(const DataBlock&) = delete;

  [[nodiscard]] const Contents& contents() const { return contents_; }
  [[nodiscard]] const DataLayout& layout() const { return layout_; }
  /// On the layout's values.
  [[nodiscard]] LinearConstraints constraints() const;
  [[nodiscard]] std::vector<SoftCell> soft_cells(const LinearConstraints& constraints) const;

  /// The heavy set-up, which only the rank that draws needs. The lists of the result are in the order of the data.
  /// Past `iterate_above` measurements, all ranks of the group must prepare and draw.
  SamplerDiagnostics prepare(std::span<const Component> components, const Grid& grid, const RandomStream& stream,
                             const SamplerOptions& options, const Communicator& group = Communicator());

  /// Conditions the unconditional values in the layout's cells: values = unconditional + C · weights + nugget.
  /// `number` is that of GaussianField::draw.
  [[nodiscard]] GaussianState draw(const RandomStream& stream, std::vector<double> unconditional,
                                   std::int64_t number = 0) const;

 private:
  [[nodiscard]] GaussianState draw_measured(const RandomStream& stream, std::span<const double> unconditional) const;

  Contents contents_;
  DataLayout layout_;
  std::unique_ptr<PriorAtData> prior_;
  std::unique_ptr<TruncatedSampler> sampler_;  ///< For bounds,
  std::unique_ptr<KrigingSystem> system_;      ///< or this for measurements.
};

}  // namespace cyclothem
