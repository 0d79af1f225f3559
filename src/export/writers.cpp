#include "export/writers.hpp"

#include <algorithm>
#include <bit>
#include <cerrno>
#include <charconv>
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

/// Exponents that `format_rounded` handles by itself lie within this of 0.
constexpr int decades = 40;

const std::array<double, 2 * decades + 1> powers_of_ten = [] {
  std::array<double, 2 * decades + 1> powers{};
  for (int n = 0; n <= 2 * decades; ++n) powers[n] = std::pow(10.0, n - decades);
  return powers;
}();

}  // namespace

char* format_rounded(double value, char* text) {
  if (value == 0 || value == 1) {
    *text = value == 0 ? '0' : '1';
    return text + 1;
  }
  if (!(value > 1e-30 && value < 1e30))
    return std::to_chars(text, text + 16, value, std::chars_format::general, OutputFile::rounded_digits).ptr;
  // The binary exponent times log10(2), which is 1233/4096, gives the decimal one or one less.
  int exponent = static_cast<int>((std::bit_cast<std::uint64_t>(value) >> 52U) - 1023 + 4096) * 1233 / 4096 - 1233;
  if (value * powers_of_ten[decades + 5 - exponent] >= 999999.5) ++exponent;
  const auto number = static_cast<unsigned>(std::lrint(value * powers_of_ten[decades + 5 - exponent]));
  std::array<char, 6> digits{};
  int count = 0;
  unsigned unit = 100000;
  for (int n = 0; n < 6; ++n, unit /= 10) {
    digits[n] = static_cast<char>('0' + number / unit % 10);
    count = digits[n] != '0' ? n + 1 : count;
  }
  const bool scientific = exponent < -4 || exponent > 5;
  const int before_point = scientific ? 1 : exponent + 1;
  if (before_point <= 0) text = std::copy_n("0.000", 2 - before_point, text);
  for (int n = 0; n < std::max(count, before_point); ++n) {
    if (n == before_point && n > 0) *text++ = '.';
    *text++ = digits[n];
  }
  if (!scientific) return text;
  const int size = std::abs(exponent);
  for (const int letter : {int{'e'}, int{exponent < 0 ? '-' : '+'}, '0' + size / 10, '0' + size % 10})
    *text++ = static_cast<char>(letter);
  return text;
}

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
