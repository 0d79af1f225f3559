// The keys under `wells`.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "core/text.hpp"
#include "study/study_yaml.hpp"
#include "wells/columns.hpp"
#include "wells/soft_facies.hpp"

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
    for (const Entry& column : entry.members()) {
      // Logs may have a column of that name which holds no chances.
      const bool ignored = column.key() == "confidence" && column.kind() == Entry::Kind::null;
      spec.columns[column.key()] = ignored ? "" : column.text();
    }
  };
  return Keys().add("columns", read, [&spec] {
    Value columns;
    for (const auto& [role, heading] : spec.columns) columns[role] = heading.empty() ? Value::null() : heading;
    return columns;
  });
}

Keys rename_key(WellsSpec& spec, const std::vector<std::string>& names) {
  const auto read = [&spec, names](const Entry& entry) {
    for (const Entry& code : entry.members()) {
      std::string& name = spec.rename[code.key()];
      if (code.kind() == Entry::Kind::null) continue;
      name = code.text();
      const auto known = [&](std::string_view part) { return find_name(names, part).has_value(); };
      const bool several = !known(name) && std::ranges::all_of(alternatives_in(name), known);
      if (!names.empty() && !several) name = names[code.choice(names, "facies")];
    }
  };
  return Keys().add("rename", read, [&spec] {
    Value codes;
    for (const auto& [code, name] : spec.rename) codes[code] = name.empty() ? Value::null() : name;
    return codes;
  });
}

/// `names` are the study's facies, or none if any name will do.
Keys keywords_key(WellsSpec& spec, const std::vector<std::string>& names) {
  const auto read = [&spec, names](const Entry& entry) {
    std::set<std::string> used;
    for (const Entry& facies : entry.members()) {
      const std::string name = names.empty() ? facies.key() : names[facies.key_choice(names, "facies")];
      std::vector<std::string>& words = spec.keywords.emplace_back(name, std::vector<std::string>()).second;
      std::set<std::string> own;
      for (const Entry& word : facies.one_or_more()) {
        const std::string phrase = fold(fmt::format("{}", fmt::join(words_of_prose(word.text()), " ")));
        if (phrase.empty()) word.fail("a keyword needs a letter or a digit");
        if (used.contains(phrase)) word.fail(quote(word.text()) + " stands for another facies too");
        own.insert(phrase);
        words.push_back(word.text());
      }
      used.merge(own);
    }
  };
  return Keys().add("keywords", read, [&spec] {
    Value facies;
    for (const auto& [name, words] : spec.keywords) facies[name] = words;
    return facies;
  });
}

}  // namespace

Keys wells_keys(WellsSpec& spec, const std::vector<std::string>& names, const std::vector<std::string>& facies) {
  Keys keys = files_key(spec);
  keys.value("sheet", spec.sheet, &Entry::text).unless(spec.sheet.empty());
  keys.file("collars", spec.collars).file("surveys", spec.surveys);
  keys.value("crs", spec.crs, &Entry::text).unless(spec.crs.empty());
  keys.value("elevation", spec.elevation, &Entry::number);
  keys.value("z_factor", spec.z_factor, &Entry::positive);
  const auto chance = [](const Entry& entry) {
    if (!(entry.number() > 0 && entry.number() <= 1)) entry.fail("must be a chance above 0 and up to 1, as 0.8 is");
    return entry.number();
  };
  keys.value("confidence", spec.confidence, chance).unless(spec.confidence == 1);
  keys.include(columns_key(spec)).include(rename_key(spec, names)).include(keywords_key(spec, facies));
  keys.choice("overlaps", spec.skip_overlaps, std::array{"error", "skip"}, "choice").unless(!spec.skip_overlaps);
  return keys.then([&spec](const Entry& entry) { spec.where = entry.where(); });
}

}  // namespace cyclothem
