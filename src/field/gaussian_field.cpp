#include "field/gaussian_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "field/data_block.hpp"
#include "field/kriging/correction.hpp"
#include "field/spectral/synthesis.hpp"

namespace cyclothem {
namespace {

using Blocks = std::vector<std::unique_ptr<DataBlock>>;

/// The rank for each block: the costliest first, each to the rank that has least so far.
std::vector<int> deal_blocks(const Blocks& blocks, int ranks) {
  const auto cost = [&](std::size_t b) { return std::pow(static_cast<double>(blocks[b]->layout().size()), 1.5); };
  std::vector<std::size_t> order(blocks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), cost);
  std::vector<double> loads(ranks);
  std::vector<int> owners(blocks.size());
  for (const std::size_t b : order) {
    owners[b] = static_cast<int>(std::ranges::min_element(loads) - loads.begin());
    loads[owners[b]] += cost(b);
  }
  return owners;
}

/// Gives all ranks the lists that one of them has. On the others they must be empty.
void share_lists(const Communicator& group, std::initializer_list<std::vector<double>*> lists) {
  for (std::vector<double>* list : lists) {
    if (group.size() > 1) *list = group.concatenate(*list);
  }
}

/// Joins the blocks' diagnostics, each of which only its owner has. Collective.
SamplerDiagnostics join_diagnostics(const Blocks& blocks, std::vector<SamplerDiagnostics> parts, std::size_t count,
                                    const Communicator& group) {
  SamplerDiagnostics all{0, std::vector<double>(count), std::vector<double>(count)};
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const std::vector<std::size_t>& origins = blocks[b]->contents().origins;
    if (origins.empty()) continue;
    SamplerDiagnostics& part = parts[b];
    std::vector<double> energy(part.typical.empty() ? 0 : 1, part.energy);
    share_lists(group, {&energy, &part.reflections, &part.typical});
    all.energy += energy.front() * static_cast<double>(origins.size()) / static_cast<double>(count);
    if (group.any(!part.settled)) all.settled = false;
    if (group.any(!part.islands_weighed)) all.islands_weighed = false;
    if (group.any(part.windowed)) all.windowed = true;
    for (std::size_t n = 0; n < origins.size(); ++n) {
      all.reflections[origins[n]] = part.reflections[n];
      all.typical[origins[n]] = part.typical[n];
    }
  }
  return all;
}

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

struct Conditioning::Data {
  Blocks blocks;
  std::vector<int> owners;
  int ranks = 1;
  SamplerDiagnostics diagnostics;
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

  /// Spares the other ranks from making them again. Collective.
  void share_whole(const DataBlock& block, const RandomStream& stream, int owner, const Communicator& group) {
    for (const int field : block.contents().fields) {
      std::span<float> all;
      group.together([&] { all = synthesis.room_for_whole(field, stream); });
      MPI_Bcast(all.data(), static_cast<int>(all.size()), MPI_FLOAT, owner, group.handle());
    }
  }

  Grid grid;
  int fields;
  std::vector<Component> components;
  Synthesis synthesis;
  std::vector<KrigingCorrection> corrections;
};

const SamplerDiagnostics& Conditioning::diagnostics() const {
  static const SamplerDiagnostics none;
  return data_ ? data_->diagnostics : none;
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
  Conditioning::Data& data = *(result.data_ = std::make_shared<Conditioning::Data>());
  std::vector<SamplerDiagnostics> parts;
  group.together([&] {
    data.blocks = DataBlock::split(observations, engine_->components, engine_->fields);
    data.owners = deal_blocks(data.blocks, data.ranks = group.size());
    parts.resize(data.blocks.size());
    for (std::size_t b = 0; b < parts.size(); ++b) {
      if (data.owners[b] == group.rank())
        parts[b] = data.blocks[b]->prepare(engine_->components, engine_->grid, stream.child(b), options);
    }
  });
  data.diagnostics = join_diagnostics(data.blocks, std::move(parts), observations.bounded.size(), group);
  return result;
}

FieldState GaussianField::draw(const Conditioning& given, const RandomStream& stream, const Communicator& group) {
  const auto state = std::make_shared<FieldState::Data>(FieldState::Data{stream, given});
  FieldState result;
  result.data_ = state;
  state->weights.resize(engine_->components.size());
  if (!given.data_) return result;
  if (given.data_->ranks != group.size())
    throw std::logic_error("fields are drawn by other ranks than conditioned them");
  const Blocks& blocks = given.data_->blocks;
  const std::vector<int>& owners = given.data_->owners;

  std::vector<std::vector<double>> unconditional;
  for (const auto& block : blocks) unconditional.push_back(engine_->planes_at_data(*block, stream, group));
  state->sampled.resize(blocks.size());
  group.together([&] {
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      if (owners[b] != group.rank()) continue;
      engine_->add_whole_at_data(*blocks[b], stream, unconditional[b]);
      state->sampled[b] = blocks[b]->draw(stream.child("wells").child(b), std::move(unconditional[b]));
    }
  });
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    GaussianState& sampled = state->sampled[b];
    share_lists(group, {&sampled.values, &sampled.nugget, &sampled.weights});
    if (group.size() > 1) engine_->share_whole(*blocks[b], stream, owners[b], group);
  }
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
    add_nugget_at_data(*drawn.given.data_->blocks[b], drawn.sampled[b], tile, levels, values);
}

}  // namespace cyclothem
