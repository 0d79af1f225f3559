#include "export/exporter.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <utility>
#include <vector>

#include "core/error.hpp"
#include "core/fingerprint.hpp"
#include "core/text.hpp"
#include "export/simulator_arrays.hpp"
#include "export/writers.hpp"
#include "grid/variable.hpp"
#include "regrid/coverage.hpp"

namespace cyclothem {
namespace {

std::unique_ptr<SimulationGrid> read_grid_for(ExportFormat format, const std::filesystem::path& file,
                                              const Frame& frame) {
  std::unique_ptr<SimulationGrid> grid = read_simulation_grid(file);
  const bool is_modflow = grid->kind == SimulationGrid::Kind::modflow;
  if (format != (is_modflow ? ExportFormat::modflow : ExportFormat::eclipse)) {
    throw InputError({grid->file}, is_modflow ? "this is a MODFLOW 6 grid, so the format must be modflow"
                                              : "this is a corner-point grid, so the format must be eclipse");
  }
  // The survey foot is 2 parts in a million longer, and a deck does not tell the two apart.
  const bool study_in_feet = frame.crs().unit.starts_with("0.3048");
  if (!grid->unit.empty() && !(study_in_feet && grid->unit == "FEET")) {
    throw InputError({grid->file},
                     fmt::format("the grid is in other units than {}: {}. Lengths are not converted, so save it in the "
                                 "study's units, or if those are the same, give the study a crs in that unit or name a "
                                 "copy that states none.{}",
                                 study_in_feet ? "feet" : "metres", quote(grid->unit), compare_extents(frame, *grid)));
  }
  return grid;
}

}  // namespace

struct Exporter::Target {
  const Frame& frame;
  OntoSpec spec;
  FillValues fill;
  std::unique_ptr<SimulationGrid> grid;
  Overlap overlap{frame, *grid, spec.method};
  Index cells_outside_deposit = frame.grid().size() - frame.active_cells();

  /// `of` names the realization, if the gaps are its own.
  void require_facies(const Coverage& coverage, const std::string& of) const {
    if (coverage.empty == coverage.active) {
      throw InputError({grid->file},
                       fmt::format("the grid misses the study: none of its {} holds any facies{}.{}",
                                   counted(coverage.active, "active cell"), of, compare_extents(frame, *grid)));
    }
    if (coverage.empty == 0 || spec.fill) return;
    throw InputError({grid->file},
                     fmt::format("{} of the grid's {} would hold no facies{}; the first is {}. Enlarge the study, make "
                                 "them inactive, or say what they are with --fill FACIES or a hook's fill.{}",
                                 coverage.empty, counted(coverage.active, "active cell"), of,
                                 cell_name(*grid, coverage.first_empty), compare_extents(frame, *grid)));
  }

  void review(Log& log) const {
    const Grid& own = frame.grid();
    std::vector<std::uint8_t> deposit(own.size());
    frame.mask({0, 0, own.nx(), own.ny()}, deposit);
    const Coverage coverage = coverage_of(overlap, *grid, deposit);
    require_facies(coverage, "");
    const auto warn = [&](Index cells, const std::string& what) {
      if (cells > 0) log.warn(fmt::format("{}: {}: {} of {}", grid->file, what, cells, coverage.active));
    };
    warn(coverage.empty, "active cells that lie outside the deposit, and get the facies to fill with");
    warn(coverage.scanty, "active cells that lie mostly outside the deposit, and get the values of the part within it");
    if (grid->collapsed > 0)
      log.warn(fmt::format("{}: cells that have no volume, and so count as inactive: {}", grid->file, grid->collapsed));
  }

  /// Returns whether any cell is left empty.
  bool fill_empty_cells(CoarseCells& cells) const {
    for (Index cell = 0; cell < grid->size(); ++cell) {
      if (grid->active[cell] == 0 || cells.facies[cell] != no_facies) continue;
      if (!spec.fill) return true;
      cells.facies[cell] = static_cast<std::uint8_t>(*spec.fill);
      cells.fractions(*spec.fill, cell) = 1;
      if (!cells.porosity.empty()) cells.porosity[cell] = static_cast<float>(fill.porosity);
      if (cells.conductivity[0].empty()) continue;
      for (int axis = 0; axis < 3; ++axis) {
        const double cos2 = axis < 2 ? overlap.alignment(cell)[axis] : 0;
        const double lateral = cos2 * fill.conductivity[0] + (1 - cos2) * fill.conductivity[1];
        cells.conductivity[axis][cell] = static_cast<float>(axis < 2 ? lateral : fill.conductivity[2]);
      }
    }
    return false;
  }
};

Exporter::Exporter(ExportFormat format) : format_(format) {}

Exporter::Exporter(ExportFormat format, const OntoSpec& onto, const FillValues& fill, const Frame& frame, Log& log)
    : format_(format), target_(new Target{frame, onto, fill, read_grid_for(format, onto.file, frame)}) {
  target_->review(log);
}

Exporter::~Exporter() = default;
Exporter::Exporter(Exporter&& other) noexcept = default;

bool Exporter::refuses_gaps() const { return target_ && !target_->spec.fill; }

void Exporter::check(std::span<const std::uint8_t> facies, const std::string& title) const {
  if (!refuses_gaps() || std::ranges::count(facies, no_facies) == target_->cells_outside_deposit) return;
  target_->require_facies(coverage_of(target_->overlap, *target_->grid, facies), " in " + title);
}

std::filesystem::path Exporter::write(const ExportedGrid& cells, const std::filesystem::path& stem) const {
  if (!target_) return export_grid(cells, format_, stem);
  const std::vector<std::string>& names = cells.arrays.front().labels;
  const std::vector<std::uint8_t> facies = facies_codes(cells);
  CoarseCells coarse = upscale_onto(target_->overlap, fine_cells(cells, facies), std::ssize(names));
  if (target_->fill_empty_cells(coarse))
    target_->require_facies(coverage_of(target_->overlap, *target_->grid, facies), " in " + cells.title);
  if (format_ == ExportFormat::modflow) {
    write_modflow_arrays(coarse, stem);
  } else {
    write_eclipse_arrays(coarse, cells.title, names, stem);
  }
  return stem;
}

std::optional<std::uint64_t> Exporter::fingerprint() const {
  if (!target_) return std::nullopt;
  return Fingerprint()
      .add(static_cast<std::int64_t>(target_->grid->fingerprint))
      .add(static_cast<int>(target_->spec.method))
      .add(target_->spec.fill.value_or(-1))
      .value();
}

}  // namespace cyclothem
