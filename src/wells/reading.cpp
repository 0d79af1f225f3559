#include "wells/reading.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace cyclothem {

void Remarks::add(const std::string& subject, const std::string& text) {
  auto remark = std::ranges::find(remarks_, text, &Remark::text);
  if (remark == remarks_.end()) remark = remarks_.insert(remark, {text, {}, {}});
  if (remark->known.insert(subject).second) remark->subjects.push_back(subject);
}

std::vector<std::string> Remarks::about_files() const {
  std::vector<std::string> sentences;
  for (const Remark& remark : remarks_) sentences.push_back(first_few(remark.subjects, 3) + ": " + remark.text);
  return sentences;
}

std::vector<std::string> Remarks::about_wells() const {
  std::vector<std::string> sentences;
  for (const Remark& remark : remarks_) {
    sentences.push_back(fmt::format("{} ({}) {} {}", counted(std::ssize(remark.subjects), "well"),
                                    first_few(remark.subjects), remark.subjects.size() == 1 ? "has" : "have",
                                    remark.text));
  }
  return sentences;
}

void Reading::conclude(Log& log) const {
  problems.raise();
  for (const std::string& warning : file_warnings.about_files()) log.warn(warning);
  for (const std::string& warning : well_warnings.about_wells()) log.warn(warning);
}

}  // namespace cyclothem
