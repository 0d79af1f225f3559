#include "models/parameter_sets.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace cyclothem {
namespace {

class ParameterSets : public Model {
 public:
  ParameterSets(std::unique_ptr<Model> best, Index sets, double most_kept_bytes,
                std::function<std::unique_ptr<Model>(const RandomStream&)> build_drawn)
      : best_(std::move(best)), sets_(sets), most_kept_bytes_(most_kept_bytes), build_drawn_(std::move(build_drawn)) {}

  [[nodiscard]] std::vector<Variable> variables() const override { return best_->variables(); }

  [[nodiscard]] std::map<std::string, std::uint64_t> data_fingerprints() const override {
    std::map<std::string, std::uint64_t> all = best_->data_fingerprints();
    all["fit.draws"] = sets_;
    return all;
  }

  [[nodiscard]] double memory(int ranks) const override {
    const double each = best_->memory(ranks);
    return 2 * each + std::min(each * static_cast<double>(sets_ - 1), most_kept_bytes_);
  }

  bool review(const RandomStream& stream, Log& log) override { return best_->review(stream, log); }

  // The first set gives the warnings. The others differ too little from it to have new ones.
  void prepare(const Communicator& group, const RandomStream& stream, Log& log) override {
    group_ = group;
    stream_ = stream;
    kept_[number_ % sets_] = prepared(number_ % sets_, log);
  }

  void choose(std::int64_t number) override { number_ = number; }

  void draw(const RandomStream& stream) override {
    const Index set = number_ % sets_;
    current_ = kept_.contains(set) ? kept_[set] : nullptr;
    if (!current_) {
      Log silent;
      group_.together([&] { current_ = prepared(set, silent); });
      if (static_cast<double>(kept_.size()) * best_->memory(group_.size()) < most_kept_bytes_) kept_[set] = current_;
    }
    current_->choose(number_);
    current_->draw(stream);
  }

  void fill(TileValues& values) override { current_->fill(values); }

  [[nodiscard]] Index latent_fields() const override { return best_->latent_fields(); }
  [[nodiscard]] CorrectionSize correction() const override { return current_->correction(); }

 private:
  std::shared_ptr<Model> prepared(Index set, Log& log) {
    std::shared_ptr<Model> model = build_drawn_(stream_.child("parameters").child(set));
    model->prepare(group_, stream_.child(set), log);
    return model;
  }

  std::unique_ptr<Model> best_;
  Index sets_;
  double most_kept_bytes_;
  std::function<std::unique_ptr<Model>(const RandomStream&)> build_drawn_;
  Communicator group_;
  RandomStream stream_;
  std::int64_t number_ = 0;
  std::map<Index, std::shared_ptr<Model>> kept_;
  std::shared_ptr<Model> current_;
};

}  // namespace

std::unique_ptr<Model> with_parameter_sets(std::unique_ptr<Model> best, Index sets, double most_kept_bytes,
                                           std::function<std::unique_ptr<Model>(const RandomStream&)> build_drawn) {
  if (sets < 2) return best;
  return std::make_unique<ParameterSets>(std::move(best), sets, most_kept_bytes, std::move(build_drawn));
}

}  // namespace cyclothem
