#include "commands/matching/realize.hpp"

#include <fmt/format.h>

#include "commands/export.hpp"
#include "commands/matching/given_fields.hpp"
#include "commands/project/realization_cells.hpp"
#include "commands/project/whole_realization.hpp"
#include "export/field_files.hpp"

namespace cyclothem {

RealizeResult realize_one(Project& project, const RealizeRequest& request, Log& log) {
  const Study& study = project.study;
  const Grid& grid = study.grid;
  const Communicator alone;
  if (request.latent) give_field_files(project, *request.latent, request.format);
  if (study.flow) locate_measurements(*study.flow, project.setting.frame, log);
  const Exporter exporter = make_exporter(project, request.format, request.onto, log);

  project.setting.saved = {"latent"};
  project.model->choose(request.number);
  Realizer realizer(project, alone, log);
  TileValues whole(project.model->variables(), grid.nz());
  realize_whole(realizer, request.number, grid, whole);
  RealizeResult result{.corrections = review_corrections(realizer.corrections(), alone, log)};

  const CodeSource codes = [&](std::string_view variable, const Tile& area) {
    const std::span<const std::uint8_t> all = whole.codes(variable);
    std::vector<std::uint8_t> part(all.empty() ? 0 : grid.nz() * area.columns());
    cut_tile<std::uint8_t>(all, area, grid, part);
    return part;
  };
  exporter.check(whole.codes("facies"), fmt::format("realization {}", request.number));
  RealizationCells cells(project, log);
  cells.warn_of_unused(cells.unused_measurements(codes), 1, log);
  const ExportedGrid exported = cells.whole(request.number, codes);

  make_export_folder(request.output, alone);
  result.file = exporter.write(exported, request.output / realization_stem(request.number));
  for (Index field = 0; field < project.model->latent_fields(); ++field) {
    write_field_file(request.output, field, request.format, grid,
                     whole.numbers("latent").subspan(field * grid.size(), grid.size()));
    result.fields.push_back(field_file(request.output, field, request.format));
  }
  return result;
}

}  // namespace cyclothem
