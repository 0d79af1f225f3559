#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "config/value.hpp"
#include "core/log.hpp"
#include "grid/record_layout.hpp"

namespace cyclothem {

struct FittedValue {
  std::string key;  ///< Its path in the study.
  double value = 0;
  std::string unidentified;  ///< Why the data cannot tell it; empty if they can.
};

/// Traces or draws of an inference, which go into a file of the output folder, or beside a fitted study.
struct FitRecords {
  RecordLayout layout;
  std::map<std::string, std::string> attributes;
  std::function<void(Index, std::span<double>)> record;  ///< Holds its data itself.
  std::filesystem::path source;                          ///< The file that they were read from, if any.
  std::string task;                                      ///< The checkpoints that can go once they are written, if any.
};

/// What the models tell of their inference.
struct FitReport {
  std::string fingerprint;  ///< Of the study and data that were searched; empty if nothing had to be.
  std::vector<FittedValue> values;
  std::string text;                         ///< Whole lines, for people.
  Value summary;                            ///< Keys for `fit --json`.
  std::map<std::string, FitRecords> files;  ///< By their name without ".h5".

  /// Also warns of those that the data cannot tell.
  void add(const std::vector<FittedValue>& fitted, Log& log);
};

}  // namespace cyclothem
