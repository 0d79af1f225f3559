#include "models/plurigaussian/trend_yaml.hpp"

#include <algorithm>
#include <functional>
#include <iterator>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "models/model_spec.hpp"

namespace cyclothem {
namespace {

/// A probit of 8 is a share of 10⁻¹⁵. Curves that offset each other need some more.
constexpr double largest_probit = 100;

std::vector<double> read_each(const Entry& entry, const parse::Number& one) {
  std::vector<double> values(entry.items().size());
  std::ranges::transform(entry.items(), values.begin(), one);
  return values;
}

std::vector<double> read_probits(const Entry& entry) {
  return read_each(entry, parse::between(-largest_probit, largest_probit));
}

std::vector<double> read_knots(const Entry& entry) {
  std::vector<double> knots = read_each(entry, &Entry::number);
  if (std::ranges::adjacent_find(knots, std::greater_equal()) != knots.end())
    entry.fail("these must rise from each to the next");
  return knots;
}

Keys curve_keys(Curve& curve, bool fades = false) {
  Keys keys;
  keys.value("at", curve.at, read_knots).required();
  keys.value("value", curve.value, read_probits).required();
  keys.value("step", curve.step, parse::between(1e-3, largest_probit)).unless(curve.step == 0);
  if (fades) keys.value("fade", curve.fade, &Entry::positive).required();
  return keys.on_one_line().then([&curve](const Entry& entry) {
    if (curve.at.size() != curve.value.size()) entry.fail("at and value must be equally long");
  });
}

Matrix<double> read_map_values(const Entry& entry, const KnotMap& map) {
  if (entry.items().size() != map.y.size()) entry.fail("expected a row for each y");
  std::vector<double> values;
  for (const Entry& row : entry.items()) {
    if (row.items().size() != map.x.size()) row.fail("expected a value for each x");
    std::ranges::copy(read_probits(row), std::back_inserter(values));
  }
  Matrix<double> rows(std::ssize(map.y), std::ssize(map.x));
  std::ranges::copy(values, rows.values().begin());
  return rows;
}

Keys map_keys(KnotMap& map) {
  const auto read_axis = [](const Entry& entry) {
    if (entry.items().size() < 2) entry.fail("expected at least two knots");
    return read_knots(entry);
  };
  const auto write_values = [&map] {
    Value rows;
    for (Index n = 0; n < map.value.rows(); ++n)
      rows.push_back(std::vector<double>(map.value.row(n).begin(), map.value.row(n).end()));
    return rows;
  };
  Keys keys;
  keys.value("x", map.x, read_axis).required();
  keys.value("y", map.y, read_axis).required();
  keys.add(
          "value", [&map](const Entry& entry) { map.value = read_map_values(entry, map); }, write_values)
      .required();
  keys.value("step", map.step, parse::between(1e-3, largest_probit)).unless(map.step == 0);
  return keys.value("fade", map.fade, &Entry::positive).required();
}

Keys calibration_keys(Calibration& calibration, const TrendSpec& trend) {
  const auto read_number = [&](const Entry& entry) {
    if (trend.covariates.empty()) entry.fail("the trend lists no covariates");
    calibration.covariate = static_cast<int>(entry.whole(1, std::ssize(trend.covariates))) - 1;
  };
  Keys keys;
  keys.add("covariate", read_number, [&calibration] { return calibration.covariate + 1; }).required();
  keys.value("gain", calibration.gain, parse::between(-largest_probit, largest_probit));
  return keys.map("curve", curve_keys(calibration.curve)).required();
}

Keys covariates_key(std::vector<std::filesystem::path>& files) {
  const auto read = [&files](const Entry& entry) {
    if (entry.items().empty()) entry.fail("expected a list of files");
    for (const Entry& item : entry.items()) files.push_back(item.file());
  };
  return Keys().add("covariates", read, [&files] {
    Value list;
    for (std::filesystem::path& file : files) list.push_back(Value::file(file, FileUse::cell_values));
    return list;
  });
}

Keys split_keys(TrendSplit& split, const TrendSpec& trend, const std::vector<std::string>& facies) {
  Keys keys = facies_list_key("low", split.low, facies).required();
  keys.include(facies_list_key("high", split.high, facies)).required();
  keys.value("level", split.probit.level, parse::between(-largest_probit, largest_probit));
  for (std::size_t c = 0; c < trend_covariate_names.size(); ++c) {
    Curve& curve = split.probit.curves[c];
    keys.map(trend_covariate_names[c], curve_keys(curve, c >= TrendCovariate::shallow_x)).unless(curve.at.empty());
  }
  keys.map(trend_map_name, map_keys(split.probit.map)).unless(split.probit.map.x.empty());
  keys.list("calibrations", split.calibrations, [&trend](Calibration& one) { return calibration_keys(one, trend); });
  return keys.then([&](const Entry& entry) {
    for (const int one : split.low) {
      if (std::ranges::binary_search(split.high, one))
        entry.at("high").fail(quote(facies[one]) + " stands on both sides");
    }
  });
}

/// `from` and `file`, with the lengths of a moving average. The flags say which of them are written.
template <class Spec>
Keys source_keys(Spec& spec, bool from_wells, bool smoothed) {
  const auto read_source = [](const Entry& entry) {
    if (!entry.is("wells")) entry.fail("expected 'wells'");
  };
  Keys keys;
  keys.add("from", read_source, [] { return "wells"; }).unless(!from_wells);
  keys.value("smoothing", spec.smoothing, parse::between(0, limits::magnitude)).unless(!smoothed).excludes("file");
  keys.value("scale", spec.scale, &Entry::positive).unless(spec.scale == 0).excludes("file");
  return keys.file("file", spec.file).excludes("from");
}

Keys trend_keys(TrendSpec& spec, const std::vector<std::string>& facies) {
  const bool from_wells = spec.file.empty() && spec.splits.empty();
  Keys keys = source_keys(spec, from_wells, from_wells && !spec.is_auto);
  keys.include(covariates_key(spec.covariates)).excludes("file");
  keys.list("splits", spec.splits, [&](TrendSplit& split) { return split_keys(split, spec, facies); });
  return keys.then([&spec](const Entry& entry) {
    const std::size_t other_keys = entry.members().size() - (spec.covariates.empty() ? 0 : 1);
    if (!spec.splits.empty()) {
      if (other_keys > 1)
        entry.at("splits").fail("these are the whole trend, and take no key but covariates beside them");
      return;
    }
    if (entry.either("from", "file") == nullptr)
      entry.fail("expected auto, {from: wells, smoothing: LENGTH}, {from: wells, covariates: [FILE]} or {file: FILE}");
    spec.is_auto = !spec.covariates.empty();
    if (spec.is_auto && other_keys > 1)
      entry.at("covariates").fail("with these the fit chooses how smooth the trend is; leave out smoothing and scale");
    if (spec.file.empty() && !spec.is_auto) static_cast<void>(entry.at("smoothing"));
  });
}

}  // namespace

Keys varying_share_keys(VaryingShare& share) {
  return source_keys(share, share.file.empty(), share.file.empty()).on_one_line().then([&share](const Entry& entry) {
    if (entry.either("from", "file") == nullptr)
      entry.fail("expected a share, auto, {from: wells, smoothing: LENGTH} or {file: FILE}");
    if (share.file.empty()) static_cast<void>(entry.at("smoothing"));
  });
}

Keys trend_key(std::optional<TrendSpec>& trend, const std::vector<std::string>& facies) {
  const auto read = [&](const Entry& entry) {
    trend.emplace().is_auto = entry.is("auto");
    if (!trend->is_auto) trend_keys(*trend, facies).read(entry);
  };
  return Keys().add("trend", read, [&]() -> Value {
    if (!trend) return {};
    return trend->is_auto && trend->covariates.empty() ? "auto" : trend_keys(*trend, facies).write();
  });
}

}  // namespace cyclothem
