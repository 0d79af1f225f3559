#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "field/clusters.hpp"
#include "parallel/communicator.hpp"

namespace cyclothem {

/// The blocks of a conditioning, dealt out to a group of ranks. A block of bounds, or each of its clusters, goes to one
/// rank, which alone holds its factors, warms it up and samples it. So does a small block of measurements; a large one
/// is solved by all. What is computed never depends on who computes it.
class DealtBlocks {
 public:
  using Blocks = std::vector<std::unique_ptr<DataBlock>>;

  /// Collective. The components must outlive it.
  DealtBlocks(const FieldObservations& observations, std::span<const Component> components, int fields,
              const Grid& grid, const RandomStream& stream, const SamplerOptions& options, const Communicator& group);

  [[nodiscard]] const Blocks& blocks() const { return blocks_; }
  /// Its lists are in the order of the bounded values.
  [[nodiscard]] const SamplerDiagnostics& diagnostics() const { return diagnostics_; }
  [[nodiscard]] int ranks() const { return ranks_; }

  /// The rank that has most of a block,
  [[nodiscard]] int main_rank(std::size_t block) const;
  /// and whether others have some too.
  [[nodiscard]] bool is_spread(std::size_t block) const;

  /// Gives all ranks a state for each block. `unconditional` is asked once for the values of each block of which this
  /// rank has a part. Collective, over a group of the same size as before.
  [[nodiscard]] std::vector<GaussianState> draw(const RandomStream& stream,
                                                const std::function<std::vector<double>(std::size_t)>& unconditional,
                                                const Communicator& group, std::int64_t number) const;

 private:
  /// A whole block, or one of its clusters.
  struct Part {
    std::size_t block = 0;
    WellCluster cluster;  ///< Empty for a whole block.
    std::size_t number = 0;
    bool shared = false;  ///< Whether all ranks work on it.
    int owner = 0;

    [[nodiscard]] RandomStream stream_from(const RandomStream& common) const {
      return cluster.data ? common.child(block).child("cluster").child(number) : common.child(block);
    }
  };

  [[nodiscard]] DataBlock& data_of(const Part& part) const {
    return part.cluster.data ? *part.cluster.data : *blocks_[part.block];
  }
  void make_parts(std::span<const Component> components, const Grid& grid, const SamplerOptions& options);
  void deal();
  void join_diagnostics(std::vector<SamplerDiagnostics> own, std::size_t count, const Communicator& group);

  Blocks blocks_;
  std::vector<Part> parts_;  ///< The largest first.
  int ranks_;
  SamplerDiagnostics diagnostics_;
};

}  // namespace cyclothem
