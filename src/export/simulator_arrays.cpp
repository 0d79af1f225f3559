#include "export/simulator_arrays.hpp"

#include <fmt/format.h>
#include <array>
#include <cstdint>

#include "export/keyword.hpp"
#include "export/number_text.hpp"
#include "export/writers.hpp"
#include "grid/variable.hpp"

namespace cyclothem {
namespace {

template <class Value>
void write_one_a_line(const std::filesystem::path& path, Index count, Value value) {
  if (count == 0) return static_cast<void>(std::filesystem::remove(path));  // An earlier export may have had it.
  OutputFile file(path);
  std::array<char, 1U << 14U> lines{};
  for (Index cell = 0; cell < count;) {
    char* end = lines.data();
    for (; cell < count && end + rounded_room < lines.data() + lines.size(); ++cell) {
      end = format_rounded(value(cell), end);
      *end++ = '\n';
    }
    file.write({lines.data(), end});
  }
  file.finish();
}

void write_one_a_line(const std::filesystem::path& path, std::span<const float> values) {
  write_one_a_line(path, std::ssize(values), [&](Index cell) { return values[cell]; });
}

void write_scaled_keyword(OutputFile& file, std::string_view name, std::span<const float> values, double factor) {
  if (values.empty()) return;
  Keyword keyword(file, name, rounded_digits);
  for (const float value : values) keyword.add(value * factor);
  keyword.end();
}

}  // namespace

void write_modflow_arrays(const CoarseCells& cells, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  for (int axis = 0; axis < 3; ++axis)
    write_one_a_line(folder / std::array{"k.txt", "k22.txt", "k33.txt"}[axis], cells.conductivity[axis]);
  write_one_a_line(folder / "porosity.txt", cells.porosity);
  write_one_a_line(folder / "facies.txt", std::ssize(cells.facies),
                   [&](Index cell) { return cells.facies[cell] == no_facies ? 0 : cells.facies[cell] + 1; });
  for (Index n = 0; n < cells.fractions.rows(); ++n)
    write_one_a_line(folder / fmt::format("fraction-{}.txt", n + 1), cells.fractions.row(n));
}

void write_eclipse_arrays(const CoarseCells& cells, const std::string& title, std::span<const std::string> facies,
                          const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  OutputFile properties(folder / "properties.inc");
  properties.write(fmt::format("-- {}\n-- For the GRID section. Permeabilities are in mD.\n\n", title));
  for (int axis = 0; axis < 3; ++axis)
    write_scaled_keyword(properties, std::array{"PERMX", "PERMY", "PERMZ"}[axis], cells.conductivity[axis],
                         millidarcies);
  write_scaled_keyword(properties, "PORO", cells.porosity, 1);
  properties.finish();

  OutputFile regions(folder / "regions.inc");
  regions.write(fmt::format("-- {}\n-- For the REGIONS section: the commonest facies of each cell.\n{}\n", title,
                            legend_of(facies, 1, "--")));
  Keyword numbers(regions, "SATNUM", rounded_digits);
  // There is no region 0, so an inactive cell has the first.
  for (const std::uint8_t code : cells.facies) numbers.add(code == no_facies ? 1 : code + 1);
  numbers.end();
  regions.finish();
}

}  // namespace cyclothem
