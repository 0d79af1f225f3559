#include "field/gaussian_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "field/dealt_blocks.hpp"
#include "field/kriging/correction.hpp"
#include "field/spectral/synthesis.hpp"

namespace cyclothem {
namespace {

/// Adds `value_at(level, column among the layout's)` to each of a field's values.
template <class ValueAt>
void add_at_data(const DataLayout& layout, int field, std::span<double> values, ValueAt value_at) {
  for (const DataLayout::Run& run : layout.runs_of(field)) {
    for (Index k = 0; k < run.levels.count; ++k) values[run.first + k] += value_at(run.levels.first + k, run.column);
  }
}

/// The corrected field already passes through the sampled values but for their nugget. That is checked, not assumed.
void add_nugget_at_data(const DataBlock& block, const GaussianState& sampled, const Tile& tile, Index levels,
                        std::span<float> values) {
  for (Index n = 0; n < block.layout().size(); ++n) {
    const auto& [field, column, k, bounds, facies, start, map] = block.contents().data[n];
    if (!tile.holds(column)) continue;
    float& value = values[(field * levels + k) * tile.columns() + tile.offset(column)];
    const Index at = block.layout().positions[n];
    // Ten times the nugget's deviation.
    if (const double miss = value + sampled.nugget[at] - sampled.values[at]; !(std::abs(miss) < 0.1)) {
      throw std::runtime_error(
          fmt::format("kriging misses field {} in cell ({}, {}, {}) by {:.2g}; the covariance is too smooth for data "
                      "this close",
                      field + 1, column.i, column.j, k, miss));
    }
    value = static_cast<float>(sampled.values[at]);
    if (value <= bounds.lower) value = std::nextafter(value, std::numeric_limits<float>::max());
    if (value > bounds.upper) value = std::nextafter(value, std::numeric_limits<float>::lowest());
  }
}

}  // namespace

struct Conditioning::Data : DealtBlocks {
  using DealtBlocks::DealtBlocks;
};

struct FieldState::Data {
  RandomStream stream;
  Conditioning given;
  std::vector<GaussianState> sampled;     ///< For each block.
  std::vector<ComponentWeights> weights;  ///< For each component.
};

struct GaussianField::Engine {
  Engine(const LatentModel& model, const Grid& on)
      : grid(on),
        fields(model.fields()),
        components(split_into_components(model, on)),
        synthesis(components, fields, on) {
    for (const Component& component : components) corrections.emplace_back(component, grid);
  }

  /// In a block's cells, the sum of the components that are made from planes. Collective.
  std::vector<double> planes_at_data(const DataBlock& block, const RandomStream& stream, const Communicator& group) {
    const DataLayout& layout = block.layout();
    const Index n = std::ssize(layout.columns);
    std::vector<double> values(layout.size());
    Matrix<double> at_sites;
    Matrix<double> levels;
    for (const std::size_t c : block.contents().components) {
      Planes* planes = synthesis.planes_of(c, stream);
      if (planes == nullptr) continue;
      planes->at_columns(layout.columns, at_sites, group);
      levels.reshape(grid.nz(), n);
      for (const Component::Use& use : components[c].uses) {
        components[c].basis.expand(use.vertical_view, use.weight, at_sites.view().column_range(use.lateral_view * n, n),
                                   levels.view(), false);
        add_at_data(layout, use.field, values, levels);
      }
    }
    return values;
  }

  /// Adds the other components.
  void add_whole_at_data(const DataBlock& block, const RandomStream& stream, std::span<double> values) {
    for (const int field : block.contents().fields) {
      const std::span<const float> all = synthesis.whole(field, stream);
      if (all.empty()) continue;
      add_at_data(block.layout(), field, values, [&](Index k, Index column) {
        const Column& at = block.layout().columns[column];
        return all[(k * grid.ny() + at.j) * grid.nx() + at.i];
      });
    }
  }

  /// Gives all ranks the whole fields of the blocks that are spread, or of the others. Each is made once. Collective.
  void share_whole(const DealtBlocks& dealt, bool spread, const RandomStream& stream, const Communicator& group) {
    std::vector<std::pair<int, int>> makers;
    for (std::size_t b = 0; b < dealt.blocks().size() && group.size() > 1; ++b) {
      if (dealt.is_spread(b) != spread) continue;
      for (const int field : dealt.blocks()[b]->contents().fields) makers.emplace_back(field, dealt.main_rank(b));
    }
    if (makers.empty()) return;
    std::vector<std::span<float>> values;
    group.together([&] {
      for (const auto& [field, maker] : makers) {
        if (maker == group.rank()) static_cast<void>(synthesis.whole(field, stream));
        values.push_back(synthesis.room_for_whole(field, stream));
      }
    });
    for (std::size_t n = 0; n < makers.size(); ++n)
      MPI_Bcast(values[n].data(), static_cast<int>(values[n].size()), MPI_FLOAT, makers[n].second, group.handle());
  }

  Grid grid;
  int fields;
  std::vector<Component> components;
  Synthesis synthesis;
  std::vector<KrigingCorrection> corrections;
};

const SamplerDiagnostics& Conditioning::diagnostics() const {
  static const SamplerDiagnostics none;
  return data_ ? data_->diagnostics() : none;
}

GaussianField::GaussianField(const LatentModel& model, const Grid& grid)
    : engine_(std::make_unique<Engine>(model, grid)) {}
GaussianField::GaussianField(GaussianField&& other) noexcept = default;
GaussianField& GaussianField::operator=(GaussianField&& other) noexcept = default;
GaussianField::~GaussianField() = default;

double GaussianField::memory(Index well_columns) const {
  double bytes = engine_->synthesis.memory();
  for (std::size_t c = 0; c < engine_->components.size() && well_columns > 0; ++c)
    bytes += engine_->corrections[c].memory(well_columns) + PriorAtData::memory(engine_->components[c], well_columns);
  return bytes;
}

void GaussianField::prepare(Log& log) { engine_->synthesis.prepare(log); }

Conditioning GaussianField::condition(const FieldObservations& observations, const RandomStream& stream, Log& log,
                                      const Communicator& group) const {
  return condition(observations, stream, log, group, {});
}

Conditioning GaussianField::condition(const FieldObservations& observations, const RandomStream& stream, Log& log,
                                      const Communicator& group, const SamplerOptions& options) const {
  engine_->synthesis.prepare(log);
  Conditioning result;
  if (observations.bounded.empty() && observations.measured.empty()) return result;
  result.data_ = std::make_shared<Conditioning::Data>(observations, engine_->components, engine_->fields, engine_->grid,
                                                      stream, options, group);
  return result;
}

FieldState GaussianField::draw(const Conditioning& given, const RandomStream& stream, const Communicator& group,
                               std::int64_t number) {
  const auto state = std::make_shared<FieldState::Data>(FieldState::Data{stream, given});
  FieldState result;
  result.data_ = state;
  state->weights.resize(engine_->components.size());
  if (!given.data_) return result;
  const DealtBlocks& dealt = *given.data_;
  if (dealt.ranks() != group.size()) throw std::logic_error("fields are drawn by other ranks than conditioned them");
  const DealtBlocks::Blocks& blocks = dealt.blocks();

  std::vector<std::vector<double>> unconditional;
  for (const auto& block : blocks) unconditional.push_back(engine_->planes_at_data(*block, stream, group));
  // The sampling of a block that is spread needs its fields on several ranks. Any other goes ahead without waiting.
  engine_->share_whole(dealt, true, stream, group);
  state->sampled = dealt.draw(
      stream.child("wells"),
      [&](std::size_t b) {
        engine_->add_whole_at_data(*blocks[b], stream, unconditional[b]);
        return std::move(unconditional[b]);
      },
      group, number);
  engine_->share_whole(dealt, false, stream, group);
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (const std::size_t c : blocks[b]->contents().components)
      state->weights[c] = engine_->corrections[c].arrange(blocks[b]->layout(), state->sampled[b].weights);
  }
  return result;
}

void GaussianField::evaluate(const FieldState& state, const Tile& tile, std::span<float> values) {
  if (!state.data_) throw std::logic_error("a field is evaluated before it is drawn");
  const FieldState::Data& drawn = *state.data_;
  const Index levels = engine_->grid.nz();
  engine_->synthesis.evaluate(drawn.stream, tile, values, [&](std::size_t c, Index view, Matrix<float>& planes) {
    engine_->corrections[c].add_to_planes(drawn.weights[c], tile, view, planes);
  });
  for (std::size_t c = 0; c < engine_->components.size(); ++c) {
    float* field = &values[engine_->components[c].uses.front().field * levels * tile.columns()];
    engine_->corrections[c].add_to_field(drawn.weights[c], tile, {field, levels, tile.columns()});
  }
  for (std::size_t b = 0; b < drawn.sampled.size(); ++b)
    add_nugget_at_data(*drawn.given.data_->blocks()[b], drawn.sampled[b], tile, levels, values);
}

}  // namespace cyclothem
