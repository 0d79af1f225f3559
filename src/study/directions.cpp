#include "study/directions.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// Tells a covariance or a plane from a map of facies, one of which may be called "angle".
bool has_direction(const std::vector<std::string>& keys) {
  return std::ranges::any_of(keys, [](const std::string& key) { return is_among(key, "scale range dip"); });
}

/// An angle runs anticlockwise, and an azimuth clockwise. All is rounded to a billionth of a degree, so that writing a
/// study and reading it again changes no bit.
std::optional<double> turned_direction(const std::string& key, double degrees, double turn) {
  if ((key != "angle" && key != "azimuth") || !(std::abs(degrees) <= 360)) return std::nullopt;
  constexpr long long circle = 360'000'000'000;  // In billionths of a degree.
  long long sum = std::llround(degrees * 1e9) + (key == "angle" ? 1 : -1) * std::llround(turn * 1e9);
  sum = (sum % circle + circle) % circle;
  return static_cast<double>(key == "angle" && sum > circle / 2 ? sum - circle : sum) / 1e9;
}

void turn_entry(Entry& entry, double turn) {
  std::vector<std::string> keys;
  for (const Entry& child : entry.children()) keys.push_back(child.key());
  for (Entry& child : entry.children()) {
    turn_entry(child, turn);
    if (child.kind() != Entry::Kind::scalar || !has_direction(keys)) continue;
    const double degrees = parse_number(trim(child.verbatim())).value_or(not_a_number);
    if (const std::optional<double> turned = turned_direction(child.key(), degrees, turn)) child.set_number(*turned);
  }
}

void turn_value(Value& value, double turn) {
  for (std::size_t n = 0; n < value.children().size(); ++n) {
    Value& child = value.children()[n];
    turn_value(child, turn);
    if (child.kind() != Value::Kind::number || !has_direction(value.keys())) continue;
    if (const std::optional<double> turned = turned_direction(value.keys()[n], child.number(), turn)) child = *turned;
  }
}

}  // namespace

Entry directions_onto_grid(Entry entry, const Grid& grid) {
  if (grid.turned()) turn_entry(entry, -grid.angle);
  return entry;
}

Value directions_into_world(Value value, const Grid& grid) {
  if (grid.turned()) turn_value(value, grid.angle);
  return value;
}

}  // namespace cyclothem
