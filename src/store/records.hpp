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

#include "grid/record_layout.hpp"

namespace cyclothem {

/// Asks for the records in order, holds about a megabyte of them, and puts the file in place whole.
void write_records(const std::filesystem::path& path, const RecordLayout& layout,
                   const std::map<std::string, std::string>& attributes,
                   const std::function<void(Index, std::span<double>)>& record);

/// An HDF5 file that `write_records` made.
class RecordReader : public RecordSource {
 public:
  explicit RecordReader(const std::filesystem::path& path);
  ~RecordReader() override;
  RecordReader(const RecordReader&) = delete;
  RecordReader& operator=(const RecordReader&) = delete;

  [[nodiscard]] std::string text(const std::string& attribute) const override;
  [[nodiscard]] std::vector<Index> shape(const std::string& dataset) const override;
  [[nodiscard]] std::vector<double> read(const std::string& dataset, std::optional<Range> part) const override;
  using RecordSource::read;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
