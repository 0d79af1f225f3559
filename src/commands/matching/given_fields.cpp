#include "commands/matching/given_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include "commands/project/whole_realization.hpp"
#include "core/text.hpp"
#include "export/field_files.hpp"
#include "store/latent_file.hpp"

namespace cyclothem {
namespace {

/// The fields are standard normal. A value past this is a mark for no data, such as -999, or in other units.
constexpr float largest_latent_value = 100;

/// `values` is one field on a tile, and `deposit` the tile's mask.
void require_usable(std::span<const float> values, std::span<const std::uint8_t> deposit, const Tile& tile,
                    const Location& where, const std::string& what) {
  for (Index n = 0; n < std::ssize(values); ++n) {
    if (std::abs(values[n]) <= largest_latent_value || deposit[n] == no_facies) continue;
    const Column column = tile.column(n % tile.columns());
    throw InputError(
        where, fmt::format("{} is {} in the cell [z, y, x] = [{}, {}, {}], which lies in the deposit; expected a "
                           "standard normal value",
                           what, std::isnan(values[n]) ? "NaN" : fmt::format("{:g}", values[n]), n / tile.columns(),
                           column.j, column.i));
  }
}

std::vector<std::uint8_t> deposit_on(const Tile& tile, const Frame& frame) {
  std::vector<std::uint8_t> deposit(frame.grid().nz() * tile.columns());
  frame.mask(tile, deposit);
  return deposit;
}

/// Checks all values, and returns their fingerprint. It sums those of the tiles, so the ranks may share them out.
std::string scan_latent_file(const LatentFile& file, const Location& where, const Frame& frame, Index fields,
                             const Communicator& ranks) {
  const Tiling tiling(frame.grid());
  std::array<std::int64_t, 3> sums{};  // Of a third of each hash, so that none overflows.
  ranks.together([&] {
    std::vector<float> values;
    const Range own = share_of(file.realizations() * tiling.count(), ranks.rank(), ranks.size());
    for (Index job = own.first; job < own.end(); ++job) {
      const Index realization = job / tiling.count();
      const Tile tile = tiling[job % tiling.count()];
      const std::vector<std::uint8_t> deposit = deposit_on(tile, frame);
      values.resize(fields * deposit.size());
      file.read(realization, tile, values);
      for (Index field = 0; field < fields; ++field) {
        require_usable(std::span(values).subspan(field * deposit.size(), deposit.size()), deposit, tile, where,
                       fmt::format("/latent[{}, {}]", realization, field));
      }
      Fingerprint hash;
      hash.add(job);
      for (const float value : values) hash.add(std::isnan(value) ? -1 : std::bit_cast<std::int32_t>(value));
      for (std::size_t part = 0; part < sums.size(); ++part)
        sums[part] += static_cast<std::int64_t>(hash.value() >> (22 * part) & 0x3fffffU);
    }
  });
  ranks.sum(sums);
  return Fingerprint().add(sums[0]).add(sums[1]).add(sums[2]).text();
}

}  // namespace

void give_latent_file(Project& project, const std::filesystem::path& path, const Communicator& ranks) {
  const Index fields = project.model->latent_fields();
  std::shared_ptr<const LatentFile> file;
  ranks.together([&] {
    std::error_code absent;
    if (std::filesystem::equivalent(path, FolderPaths{project.study.output}.ensemble(), absent))
      throw InputError({path.string()}, "this is the ensemble that the run would replace; choose another --output");
    file = std::make_shared<LatentFile>(path, project.study.grid, fields);
  });
  project.latent_fingerprint = scan_latent_file(*file, {path.string()}, project.setting.frame, fields, ranks);
  project.study.realizations = project.setting.realizations = file->realizations();
  project.setting.given_fields = [file](std::int64_t number, const Tile& tile, std::span<float> values) {
    file->read(number, tile, values);
  };
}

void give_field_files(Project& project, const std::filesystem::path& folder, ExportFormat format) {
  const Grid& grid = project.study.grid;
  const Index fields = project.model->latent_fields();
  std::error_code absent;
  if (const std::filesystem::path extra = field_file(folder, fields, format); std::filesystem::exists(extra, absent))
    throw InputError({extra.string()}, "this is a field too many: the model has " + counted(fields, "field"));
  const Tile whole{0, 0, grid.nx(), grid.ny()};
  const std::vector<std::uint8_t> deposit = deposit_on(whole, project.setting.frame);
  std::vector<float> all;
  for (Index field = 0; field < fields; ++field) {
    const std::filesystem::path path = field_file(folder, field, format);
    const std::vector<float> values = parse_field_file(read_text_file(path), field, format, grid);
    require_usable(values, deposit, whole, {path.string()}, "the field");
    all.insert(all.end(), values.begin(), values.end());
  }
  project.setting.given_fields = [kept = std::move(all), grid](std::int64_t /*number*/, const Tile& tile,
                                                               std::span<float> values) {
    cut_tile<float>(kept, tile, grid, values);
  };
}

std::vector<CorrectedRealization> review_corrections(std::vector<CorrectedRealization> own, const Communicator& ranks,
                                                     Log& log) {
  std::vector<CorrectedRealization> all = ranks.gather(std::move(own));
  std::ranges::sort(all, {}, &CorrectedRealization::number);
  std::vector<std::string> numbers;
  const CorrectionSize* worst = nullptr;
  for (const auto& [number, size] : all) {
    if (!size.implausible()) continue;
    numbers.push_back(std::to_string(number));
    if (worst == nullptr || size.distance > worst->distance) worst = &size;
  }
  if (worst == nullptr) return all;
  log.warn(fmt::format(
      "the given fields are implausible under the prior in {} ({}): to honour the wells they had to move a distance of "
      "up to {:.1f}, where fields drawn with no regard to the wells move {:.1f}. Check that they are this study's and "
      "in its order of cells, or let the smoother take smaller steps",
      counted(std::ssize(numbers), "realization"), first_few(numbers), worst->distance, worst->unconditional_distance));
  return all;
}

}  // namespace cyclothem
