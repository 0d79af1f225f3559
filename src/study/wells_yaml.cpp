// The keys under `wells`.

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "study/study_yaml.hpp"
#include "wells/columns.hpp"

namespace cyclothem {
namespace {

Keys files_key(WellsSpec& spec) {
  const auto read = [&spec](const Entry& entry) {
    for (const Entry& file : entry.one_or_more()) spec.files.push_back(file.file());
  };
  const auto write = [&spec] {
    Value list;
    for (std::filesystem::path& file : spec.files) list.push_back(Value::file(file));
    return spec.files.size() == 1 ? list.children().front() : list;
  };
  return Keys().add("file", read, write).required();
}

Keys columns_key(WellsSpec& spec) {
  const auto read = [&spec](const Entry& entry) {
    entry.allow_keys(role_names());
    for (const Entry& column : entry.members()) spec.columns[column.key()] = column.text();
  };
  return Keys().add("columns", read, [&spec] {
    Value columns;
    for (const auto& [role, heading] : spec.columns) columns[role] = heading;
    return columns;
  });
}

Keys rename_key(WellsSpec& spec, const std::vector<std::string>& names) {
  const auto read = [&spec, names](const Entry& entry) {
    for (const Entry& code : entry.members()) {
      std::string& name = spec.rename[code.key()];
      if (code.kind() != Entry::Kind::null) name = names.empty() ? code.text() : names[code.choice(names, "facies")];
    }
  };
  return Keys().add("rename", read, [&spec] {
    Value codes;
    for (const auto& [code, name] : spec.rename) codes[code] = name.empty() ? Value::null() : name;
    return codes;
  });
}

}  // namespace

Keys wells_keys(WellsSpec& spec, const std::vector<std::string>& names) {
  Keys keys = files_key(spec);
  keys.file("collars", spec.collars);
  keys.value("elevation", spec.elevation, &Entry::number);
  keys.value("z_factor", spec.z_factor, &Entry::positive);
  keys.include(columns_key(spec)).include(rename_key(spec, names));
  keys.choice("overlaps", spec.skip_overlaps, std::array{"error", "skip"}, "choice").unless(!spec.skip_overlaps);
  return keys.then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
