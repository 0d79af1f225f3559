#include "export/writers.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <system_error>

namespace cyclothem {
namespace {

/// A column's elevation at a level. Just outside the grid it is continued straight, so that edge cells keep their
/// slope.
double elevation_near(const Frame& frame, Column column, double level) {
  const Grid& grid = frame.grid();
  const Column inside{std::clamp<Index>(column.i, 0, grid.nx() - 1), std::clamp<Index>(column.j, 0, grid.ny() - 1)};
  const Column inner{std::clamp<Index>(2 * inside.i - column.i, 0, grid.nx() - 1),
                     std::clamp<Index>(2 * inside.j - column.j, 0, grid.ny() - 1)};
  const double continued = 2 * frame.elevation(inside, level) - frame.elevation(inner, level);
  return std::isfinite(continued) ? continued : frame.elevation(inside, level);
}

double pillar_elevation(const Frame& frame, Index i, Index j, double level) {
  double sum = 0;
  double count = 0;
  for (const Column& column : {Column{i - 1, j - 1}, Column{i, j - 1}, Column{i - 1, j}, Column{i, j}}) {
    const double elevation = elevation_near(frame, column, level);
    sum += std::isfinite(elevation) ? elevation : 0;
    count += std::isfinite(elevation) ? 1 : 0;
  }
  return count > 0 ? sum / count : level;
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path)
    : path_(path), draft_(path), stream_(draft_.path(), std::ios::binary) {}

void OutputFile::flush() {
  if (!stream_.write(buffer_.data(), std::ssize(buffer_)).flush())
    throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
  buffer_.clear();
}

std::filesystem::path OutputFile::finish() {
  flush();
  stream_.close();
  draft_.publish();
  return path_;
}

Corners::Corners(const Frame& frame) : grid_(frame.grid()), base_(grid_.ny() + 1, grid_.nx() + 1), top_(base_) {
  for (Index j = 0; j <= grid_.ny(); ++j) {
    for (Index i = 0; i <= grid_.nx(); ++i) {
      base_(j, i) = pillar_elevation(frame, i, j, grid_.origin[2]);
      top_(j, i) = std::max(pillar_elevation(frame, i, j, grid_.end(2)), base_(j, i));
    }
  }
}

double Corners::z(Index i, Index j, Index k) const {
  return std::lerp(base_(j, i), top_(j, i), static_cast<double>(k) / static_cast<double>(grid_.nz()));
}

std::vector<std::uint8_t> facies_codes(const ExportedGrid& cells) {
  const std::vector<float>& values = cells.arrays.front().values;
  std::vector<std::uint8_t> codes(values.size());
  std::ranges::transform(values, codes.begin(), [](float code) { return static_cast<std::uint8_t>(code); });
  return codes;
}

FineCells fine_cells(const ExportedGrid& cells, std::span<const std::uint8_t> facies) {
  FineCells fine{facies};
  std::size_t axis = 0;
  for (const CellArray& array : cells.arrays) {
    if (array.kind == CellArray::Kind::conductivity) fine.conductivity.at(axis++) = array.values;
    if (array.keyword == "PORO") fine.porosity = array.values;
  }
  return fine;
}

std::string within_a_line(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' '; }, ' ');
  return text;
}

std::string legend_of(std::span<const std::string> labels, int first, std::string_view comment) {
  std::string text;
  for (const std::string& label : labels) text += fmt::format("{} {}: {}\n", comment, first++, within_a_line(label));
  return text;
}

}  // namespace cyclothem
