#pragma once

#include <cstddef>
#include <cstdint>

/// Input past these limits is refused before any work is spent on it. docs/study.md lists them.
namespace cyclothem::limits {

constexpr std::size_t study_bytes = std::size_t{4} << 20;
constexpr std::size_t data_bytes = std::size_t{1} << 30;
constexpr std::size_t workbook_bytes = std::size_t{600} << 20;  ///< Unpacked. A full sheet of ten columns has 450 MB.
constexpr std::size_t table_rows = 20'000'000;
constexpr std::size_t table_columns = 10'000;
constexpr std::size_t study_values = 200'000;  ///< With YAML aliases expanded.
constexpr int nesting = 200;
constexpr std::int64_t cells_along_axis = 1'000'000;
constexpr std::int64_t cells = 1'000'000'000'000;
constexpr std::int64_t realizations = 100'000'000;
constexpr std::size_t facies = 254;
constexpr std::size_t fields = 64;
constexpr std::size_t structures = 16;
constexpr std::size_t voronoi_nodes = 1000;
constexpr std::int64_t surfaces = 10'000;
constexpr std::size_t layers = 1000;
constexpr std::int64_t blocks = 10'000'000;
constexpr std::int64_t particles = 10'000'000;
constexpr double magnitude = 1e15;  ///< Of any number, so that squares and products stay finite.

}  // namespace cyclothem::limits
