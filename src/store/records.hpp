#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "grid/tiling.hpp"

namespace cyclothem {

/// An HDF5 file of records that all have the same fields: the draws of chains, or the flow of each realization.
struct RecordLayout {
  struct Axis {
    std::string name;
    std::vector<std::int64_t> numbers;
    std::vector<std::string> names;  ///< In place of the numbers.

    static Axis counted(std::string name, Index length, std::int64_t first = 0);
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

/// Asks for the records in order, holds about a megabyte of them, and puts the file in place whole.
void write_records(const std::filesystem::path& path, const RecordLayout& layout,
                   const std::map<std::string, std::string>& attributes,
                   const std::function<void(Index, std::span<double>)>& record);

/// Any fault of the file throws a runtime_error that names it.
class RecordReader {
 public:
  explicit RecordReader(const std::filesystem::path& path);
  ~RecordReader();
  RecordReader(const RecordReader&) = delete;
  RecordReader& operator=(const RecordReader&) = delete;

  /// Empty if there is no such attribute.
  [[nodiscard]] std::string text(const std::string& attribute) const;
  [[nodiscard]] std::vector<Index> shape(const std::string& dataset) const;
  /// Some positions along the first axis, or all of them.
  [[nodiscard]] std::vector<double> read(const std::string& dataset, std::optional<Range> part = {}) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
