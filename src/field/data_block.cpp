#include "field/data_block.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "core/disjoint_sets.hpp"
#include "field/kriging/measurements.hpp"

namespace cyclothem {

std::vector<std::unique_ptr<DataBlock>> DataBlock::split(const FieldObservations& observations,
                                                         std::span<const Component> components, int fields) {
  DisjointSets<int> tied(fields);
  for (const Component& component : components) {
    for (const Component::Use& use : component.uses) tied.join(use.field, component.uses.front().field);
  }
  if (std::ranges::any_of(observations.bounded, [](const BoundedValue& value) { return value.map != nullptr; }))
    tied.join(0, 1);
  for (const auto& [first, likelihood] : observations.soft) {
    for (const BoundedValue& value : std::span(observations.bounded).subspan(first, likelihood->values()))
      tied.join(value.field, observations.bounded[first].field);
  }
  std::map<int, Contents> by_root;  // A root is its set's first field.
  const auto block_of = [&](int field) -> Contents& { return by_root[tied.root(field)]; };
  for (int field = 0; field < fields; ++field) block_of(field).fields.push_back(field);
  for (std::size_t c = 0; c < components.size(); ++c)
    block_of(components[c].uses.front().field).components.push_back(c);
  for (std::size_t n = 0; n < observations.bounded.size(); ++n) {
    Contents& block = block_of(observations.bounded[n].field);
    block.data.push_back(observations.bounded[n]);
    block.origins.push_back(n);
  }
  for (const auto& [first, likelihood] : observations.soft) {
    Contents& block = block_of(observations.bounded[first].field);
    const auto place = std::ranges::lower_bound(block.origins, first) - block.origins.begin();
    block.soft.push_back({static_cast<std::size_t>(place), likelihood});
  }
  for (const MeasuredValue& one : merge_by_cell(observations.measured)) {
    Contents& block = block_of(one.field);
    if (!block.origins.empty()) throw std::logic_error("linked fields cannot have both bounds and measurements");
    block.data.push_back({one.field, one.column, one.k});
    block.measured.push_back(one);
  }
  std::vector<std::unique_ptr<DataBlock>> blocks;
  for (auto& [root, contents] : by_root) {
    if (!contents.data.empty()) blocks.push_back(std::make_unique<DataBlock>(std::move(contents)));
  }
  return blocks;
}

LinearConstraints DataBlock::constraints() const {
  const std::vector<BoundedValue>& data = contents_.data;
  const std::vector<Index>& at = layout_.positions;
  LinearConstraints result{std::vector<Bounds>(data.size()), {}};
  for (std::size_t n = 0; n < data.size(); ++n) {
    result.bounds[at[n]] = data[n].bounds;
    if (data[n].map == nullptr || data[n].field != 0) continue;
    if (n + 1 == data.size() || data[n + 1].field != 1 || data[n + 1].facies != data[n].facies)
      throw std::logic_error("a cell of a Voronoi rule lacks its second value");
    const FaciesSet facies = data[n].facies < 0 ? FaciesSet() : only_facies(data[n].facies);
    result.cells.push_back({{at[n], at[n + 1]}, data[n].map, facies, {data[n].start, data[n + 1].start}});
  }
  return result;
}

std::vector<SoftCell> DataBlock::soft_cells(const LinearConstraints& constraints) const {
  std::vector<SoftCell> cells;
  for (const auto& [first, likelihood] : contents_.soft) {
    const std::span<const Index> values = std::span(layout_.positions).subspan(first, likelihood->values());
    SoftCell& cell = cells.emplace_back(SoftCell{{values.begin(), values.end()}, likelihood.get()});
    if (likelihood->map() == nullptr) continue;
    cell.map_cell =
        std::ranges::lower_bound(constraints.cells, values[0], {}, [](const MapCell& one) { return one.values[0]; }) -
        constraints.cells.begin();
  }
  return cells;
}

SamplerDiagnostics DataBlock::prepare(std::span<const Component> components, const Grid& grid,
                                      const RandomStream& stream, const SamplerOptions& options,
                                      const Communicator& group) {
  std::vector<const Component*> own;
  for (const std::size_t c : contents_.components) own.push_back(&components[c]);
  if (!contents_.measured.empty()) {
    std::vector<double> diagonal(layout_.size());
    for (Index n = 0; n < layout_.size(); ++n)
      diagonal[layout_.positions[n]] = well_nugget + contents_.measured[n].error_variance;
    system_ = std::make_unique<KrigingSystem>(own, grid, layout_, std::move(diagonal), options.iterate_above, group);
    return {};
  }
  prior_ = std::make_unique<PriorAtData>(std::move(own), grid, layout_);
  const LinearConstraints hard = constraints();
  SamplerOptions on_grid = options;
  on_grid.values_on_grid = contents_.share * static_cast<double>(grid.size() * std::ssize(contents_.fields));
  sampler_ = std::make_unique<TruncatedSampler>(*prior_, hard, stream, on_grid, soft_cells(hard));
  const SamplerDiagnostics& by_value = sampler_->diagnostics();
  SamplerDiagnostics by_datum = by_value;
  for (Index n = 0; n < layout_.size(); ++n) {
    by_datum.reflections[n] = by_value.reflections[layout_.positions[n]];
    by_datum.typical[n] = by_value.typical[layout_.positions[n]];
  }
  return by_datum;
}

// Conditioning by kriging. The unconditional values get a nugget and errors of their own, and the weights are
// (C + nugget + E)⁻¹ · (measured − those).
GaussianState DataBlock::draw_measured(const RandomStream& stream, std::span<const double> unconditional) const {
  const std::vector<MeasuredValue>& measured = contents_.measured;
  const std::vector<double> zeros(measured.size());
  GaussianState state{zeros, zeros, zeros};
  std::vector<double> errors = zeros;
  stream.child("errors").normals(errors);
  stream.child("nugget").normals(state.nugget);
  for (std::size_t n = 0; n < measured.size(); ++n) {
    const Index at = layout_.positions[n];
    errors[n] *= std::sqrt(measured[n].error_variance);
    state.nugget[at] *= std::sqrt(well_nugget);
    state.weights[at] = measured[n].value - unconditional[at] - state.nugget[at] - errors[n];
  }
  system_->solve(state.weights);
  for (std::size_t n = 0; n < measured.size(); ++n) {
    const Index at = layout_.positions[n];
    state.nugget[at] += well_nugget * state.weights[at];
    state.values[at] = measured[n].value - errors[n] - measured[n].error_variance * state.weights[at];
  }
  return state;
}

GaussianState DataBlock::draw(const RandomStream& stream, std::vector<double> unconditional,
                              std::int64_t number) const {
  return sampler_ ? sampler_->draw(stream, std::move(unconditional), number) : draw_measured(stream, unconditional);
}

}  // namespace cyclothem
