#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/result_index.hpp"

namespace cyclothem {

/// The results of one hook: for each realization, a JSON object. NAME.jsonl keeps them as they came, with a fingerprint
/// of the hook on its first line, and NAME.csv shows them.
struct HookTable {
  std::string fingerprint;  ///< Of all that decides the results: the ensemble, the command and the properties.
  std::map<std::int64_t, std::string> rows;

  /// The values of each key that has only numbers.
  [[nodiscard]] std::vector<std::pair<std::string, std::vector<double>>> numeric_columns() const;
};

/// The last line of a hook's output if that is a JSON object, and else an empty one. NaN and Infinity become null.
std::string hook_result(std::string_view output);

/// Empty if there is none. Lines that cannot be read are passed over.
HookTable read_hook_table(const std::filesystem::path& folder, const std::string& name);

/// Finds the rows of a table without keeping them, and none if it has another fingerprint. Each rank reads a share of
/// the file. Collective.
ResultIndex index_hook_table(const std::filesystem::path& folder, const std::string& name,
                             const std::string& fingerprint, const Communicator& ranks);

/// Puts both files of a table in place whole. Each rank asks for a share of the rows, and writes it. Collective.
void write_hook_table(const std::filesystem::path& folder, const std::string& name, const std::string& fingerprint,
                      std::span<const std::int64_t> numbers, const std::function<std::string(std::int64_t)>& row_of,
                      const Communicator& ranks);

/// The names of the tables that the program wrote there.
std::vector<std::string> hook_table_names(const std::filesystem::path& folder);
void remove_hook_tables(const std::filesystem::path& folder);

}  // namespace cyclothem
