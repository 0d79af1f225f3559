#pragma once

#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "grid/tiling.hpp"

namespace cyclothem {

/// Records that all have the same fields, such as the draws of chains or the flow of each realization: what the store
/// is told of them, so that whoever makes them need not know the file's format.
struct RecordLayout {
  struct Axis {
    std::string name;
    std::vector<std::int64_t> numbers;
    std::vector<std::string> names;  ///< In place of the numbers.

    static Axis counted(std::string name, Index length, std::int64_t first = 0) {
      Axis axis{std::move(name), std::vector<std::int64_t>(length)};
      std::iota(axis.numbers.begin(), axis.numbers.end(), first);
      return axis;
    }
    [[nodiscard]] Index length() const { return std::ssize(numbers) + std::ssize(names); }
  };

  struct Field {
    std::string group;  ///< Empty for the root.
    std::string name;
    std::string description;
    std::vector<std::string> axes;  ///< After the leading ones.
    Range values;                   ///< Its place in a record.
  };

  std::vector<Axis> leading;  ///< They count the records.
  std::vector<Axis> axes;
  std::vector<Field> fields;
  bool single_precision = false;
};

/// Stored records. Any fault of their file throws a runtime_error that names it.
class RecordSource {
 public:
  virtual ~RecordSource() = default;

  /// Empty if there is no such attribute.
  [[nodiscard]] virtual std::string text(const std::string& attribute) const = 0;
  [[nodiscard]] virtual std::vector<Index> shape(const std::string& dataset) const = 0;
  /// Some positions along the first axis, or all of them.
  [[nodiscard]] virtual std::vector<double> read(const std::string& dataset, std::optional<Range> part) const = 0;
  [[nodiscard]] std::vector<double> read(const std::string& dataset) const { return read(dataset, std::nullopt); }
};

}  // namespace cyclothem
