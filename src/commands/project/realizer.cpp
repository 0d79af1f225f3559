#include "commands/project/realizer.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cyclothem {

Realizer::Realizer(Project& project, Communicator group, Log& log)
    : project_(project),
      group_(std::move(group)),
      tiling_(project.study.grid),
      values_(project.model->variables(), project.study.grid.nz()) {
  group_.together([&] { project.model->prepare(group_, project.setup_stream(), log); });
}

void Realizer::realize(std::int64_t number, const std::function<void(const TileValues*)>& take) {
  project_.model->choose(number);
  group_.together([&] { project_.model->draw(project_.realization_stream(number)); });
  if (project_.setting.given_fields && group_.is_root()) corrections_.push_back({number, project_.model->correction()});
  const Range own = share_of(tiling_.count(), group_.rank(), group_.size());
  for (Index round = 0; round < divide_up(tiling_.count(), group_.size()); ++round) {
    group_.together([&] {
      if (round < own.count) fill(tiling_[own.first + round], number);
    });
    take(round < own.count ? &values_ : nullptr);
  }
}

void Realizer::fill(const Tile& tile, std::int64_t number) {
  const Setting& setting = project_.setting;
  values_.move_to(tile);
  project_.model->fill(values_);
  for (const Variable& variable : values_.variables()) {
    if (variable.categorical()) setting.frame.mask(tile, values_.codes(variable.name));
  }

  const std::span<const std::uint8_t> facies = values_.codes("facies");
  const std::span<const std::uint8_t> overprints = values_.codes("diagenesis");
  const std::span<const std::uint8_t> units = values_.codes("unit");
  const auto row_of = [](const LoggedCell& cell) { return cell.column.j; };
  for (auto cell = std::ranges::lower_bound(setting.cells, tile.j, {}, row_of);
       cell != setting.cells.end() && cell->column.j < tile.j + tile.ny; ++cell) {
    if (!tile.holds(cell->column) || cell->label.is_soft()) continue;
    const Index at = cell->k * tile.columns() + tile.offset(cell->column);
    const auto misses = [&](std::span<const std::uint8_t> codes, int logged) {
      return logged != not_logged && codes[at] != logged;
    };
    if (misses(facies, cell->label.facies) || misses(overprints, cell->label.overprint) ||
        misses(units, cell->label.unit)) {
      throw std::logic_error(
          fmt::format("realization {} misses the log of well {} in cell ({}, {}, {}), which is a defect of cyclothem",
                      number, setting.wells.wells[cell->well].name, cell->column.i, cell->column.j, cell->k));
    }
  }
}

}  // namespace cyclothem
