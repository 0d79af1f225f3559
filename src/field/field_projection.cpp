#include "field/field_projection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "field/data_block.hpp"
#include "field/kriging/correction.hpp"
#include "field/projection/feasible_set.hpp"

namespace cyclothem {
namespace {

FeasibleSet feasible_set_of(const DataBlock& block) {
  const LinearConstraints constraints = block.constraints();
  return {constraints, block.soft_cells(constraints)};
}

}  // namespace

/// The programme of one block of fields. Only the rank that solves it builds its covariance.
class BlockProgramme {
 public:
  BlockProgramme(std::unique_ptr<DataBlock> block, std::span<const Component> components, const Grid& grid,
                 Index values_in_group)
      : block_(std::move(block)), feasible_(feasible_set_of(*block_)), grid_(grid), values_in_group_(values_in_group) {
    for (const std::size_t c : block_->contents().components) components_.push_back(&components[c]);
  }

  [[nodiscard]] const DataBlock& block() const { return *block_; }
  [[nodiscard]] const FeasibleSet& feasible() const { return feasible_; }

  /// Calls `visit(value, its place among the tile's [field, z, column])` for each value in a tile.
  template <class Visit>
  void for_each_in(const Tile& tile, Visit visit) const {
    const DataLayout& layout = block_->layout();
    for (const DataLayout::Run& run : layout.runs) {
      const Column& column = layout.columns[run.column];
      for (Index k = 0; k < run.levels.count && tile.holds(column); ++k)
        visit(run.first + k, (run.field * grid_.nz() + run.levels.first + k) * tile.columns() + tile.offset(column));
    }
  }

  GaussianState solve(const std::vector<double>& given) {
    prepare();
    return feasible_.nearest_point(*solver_, given);
  }

  /// The squared distance that a draw of the prior has to move.
  double solve_unconditional(const RandomStream& stream) {
    prepare();
    const std::vector<double> drawn = prior_->draw(stream);
    return squared_distance(drawn, solve(drawn));
  }

 private:
  void prepare() {
    if (solver_) return;
    prior_ = std::make_unique<PriorAtData>(components_, grid_, block_->layout());
    solver_ = std::make_unique<ActiveSetSolver>(*prior_, grid_, values_in_group_);
  }

  std::unique_ptr<DataBlock> block_;
  FeasibleSet feasible_;
  std::vector<const Component*> components_;
  Grid grid_;
  Index values_in_group_;
  std::unique_ptr<PriorAtData> prior_;
  std::unique_ptr<ActiveSetSolver> solver_;
};

struct FieldProjection::Engine {
  Engine(const LatentModel& model, const Grid& on, const RandomStream& from)
      : grid(on), fields(model.fields()), stream(from), components(split_into_components(model, on)) {
    for (const Component& component : components) corrections.emplace_back(component, grid);
  }

  /// For each block, the given values in its cells. Collective.
  [[nodiscard]] std::vector<std::vector<double>> read_at_wells(const Communicator& group) const {
    std::vector<std::vector<double>> values;
    values.reserve(programmes.size());
    for (const BlockProgramme& programme : programmes) values.emplace_back(programme.block().layout().size());
    group.together([&] {
      const Tiling tiling(grid);
      const Range own = share_of(tiling.count(), group.rank(), group.size());
      std::vector<float> on_tile;
      for (const Index number : tiles_with_wells) {
        if (!own.holds(number)) continue;
        on_tile.resize(fields * grid.nz() * tiling[number].columns());
        given(tiling[number], on_tile);
        for (std::size_t b = 0; b < programmes.size(); ++b)
          programmes[b].for_each_in(tiling[number], [&](Index value, Index at) { values[b][value] = on_tile[at]; });
      }
    });
    for (std::vector<double>& own : values) group.sum(own);  // Each has one term, so the sums are exact.
    return values;
  }

  /// Collective.
  double unconditional_distance(const Communicator& group) {
    if (!unconditional) {
      double sum = 0;
      const auto solve = [&](int b) { return std::vector{programmes[b].solve_unconditional(stream.child(b))}; };
      for (const std::vector<double>& part : group.share_out(static_cast<int>(programmes.size()), solve))
        sum += part.front();
      unconditional = std::sqrt(sum);
    }
    return *unconditional;
  }

  void add_correction(std::size_t c, const Tile& tile, std::span<float> values) {
    const Component& component = components[c];
    const auto on_tile = [&](int field) {
      return MatrixView<float>{&values[field * grid.nz() * tile.columns()], grid.nz(), tile.columns()};
    };
    corrections[c].add_to_field(weights[c], tile, on_tile(component.uses.front().field));
    for (Index view = 0; view < std::ssize(component.lateral_views) && !component.basis.is_markov(); ++view) {
      planes.reshape(component.basis.modes(), tile.columns());
      std::ranges::fill(planes.values(), 0.0F);
      corrections[c].add_to_planes(weights[c], tile, view, planes);
      for (const Component::Use& use : component.uses) {
        if (use.lateral_view == view)
          component.basis.expand(use.vertical_view, use.weight, planes.view(), on_tile(use.field), true);
      }
    }
  }

  Grid grid;
  int fields;
  RandomStream stream;
  std::vector<Component> components;
  std::vector<KrigingCorrection> corrections;
  std::vector<BlockProgramme> programmes;
  std::set<Index> tiles_with_wells;
  std::optional<double> unconditional;

  // The realization in hand.
  LatentReader given;
  std::vector<GaussianState> moved;       ///< For each block. Empty for one that is kept.
  std::vector<ComponentWeights> weights;  ///< For each component.
  Matrix<float> planes;
};

FieldProjection::FieldProjection(const LatentModel& model, const Grid& grid, const FieldObservations& observations,
                                 const RandomStream& stream, Index values_in_group)
    : engine_(std::make_unique<Engine>(model, grid, stream)) {
  if (!observations.measured.empty()) throw std::logic_error("given fields cannot be corrected to measurements");
  const Tiling tiling(grid);
  for (std::unique_ptr<DataBlock>& block : DataBlock::split(observations, engine_->components, engine_->fields)) {
    for (const Column& column : block->layout().columns) engine_->tiles_with_wells.insert(tiling.number_of(column));
    engine_->programmes.emplace_back(std::move(block), engine_->components, grid, values_in_group);
  }
}

FieldProjection::FieldProjection(FieldProjection&& other) noexcept = default;
FieldProjection& FieldProjection::operator=(FieldProjection&& other) noexcept = default;
FieldProjection::~FieldProjection() = default;

CorrectionSize FieldProjection::correct(LatentReader given, const Communicator& group) {
  Engine& engine = *engine_;
  engine.given = std::move(given);
  const std::vector<std::vector<double>> values = engine.read_at_wells(group);
  const auto blocks = static_cast<int>(values.size());

  std::set<std::tuple<Index, Index, Index>> missed;
  std::vector<bool> kept(blocks, true);
  for (int b = 0; b < blocks; ++b) {
    const DataLayout& layout = engine.programmes[b].block().layout();
    for (const Index value : engine.programmes[b].feasible().values_outside(values[b])) {
      const Column& column = layout.columns[layout.run_at(value).column];
      missed.emplace(column.i, column.j, layout.level_of(value));
      kept[b] = false;
    }
  }
  const std::vector<std::vector<double>> solved = group.share_out(blocks, [&](int b) {
    if (kept[b]) return std::vector<double>();
    GaussianState state = engine.programmes[b].solve(values[b]);
    state.values.insert(state.values.end(), state.weights.begin(), state.weights.end());
    return state.values;
  });

  CorrectionSize size{std::ssize(missed)};
  engine.moved.assign(blocks, {});
  engine.weights.assign(engine.components.size(), {});
  for (int b = 0; b < blocks; ++b) {
    if (kept[b]) continue;
    GaussianState& moved = engine.moved[b];
    moved.values.assign(solved[b].begin(), solved[b].begin() + std::ssize(values[b]));
    moved.weights.assign(solved[b].begin() + std::ssize(values[b]), solved[b].end());
    const DataBlock& block = engine.programmes[b].block();
    for (const std::size_t c : block.contents().components)
      engine.weights[c] = engine.corrections[c].arrange(block.layout(), moved.weights);
    size.distance = std::hypot(size.distance, std::sqrt(squared_distance(values[b], moved)));
    for (std::size_t n = 0; n < values[b].size(); ++n)
      size.largest_change = std::max(size.largest_change, std::abs(moved.values[n] - values[b][n]));
  }
  if (!missed.empty()) size.unconditional_distance = engine.unconditional_distance(group);
  return size;
}

void FieldProjection::evaluate(const Tile& tile, std::span<float> values) {
  Engine& engine = *engine_;
  if (!engine.given) throw std::logic_error("fields are evaluated before they are given");
  engine.given(tile, values);
  for (std::size_t b = 0; b < engine.moved.size(); ++b) {
    const GaussianState& moved = engine.moved[b];
    if (moved.values.empty()) continue;
    for (const std::size_t c : engine.programmes[b].block().contents().components)
      engine.add_correction(c, tile, values);
    // The fields now pass through the solution but for its nugget. That is checked to ten of the nugget's deviations.
    engine.programmes[b].for_each_in(tile, [&](Index value, Index at) {
      const double miss = values[at] + well_nugget * moved.weights[value] - moved.values[value];
      if (!(std::abs(miss) < 10 * std::sqrt(well_nugget))) {
        throw std::runtime_error(
            fmt::format("the correction misses a well by {:.2g}; the given fields are too rough for the model", miss));
      }
      values[at] = static_cast<float>(moved.values[value]);
    });
  }
}

}  // namespace cyclothem
