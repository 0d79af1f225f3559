#pragma once

#include <mpi.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#define CYCLOTHEM_API __attribute__((visibility("default")))

namespace cyclothem {

/// A fault in a study or its data. The message names the file, the line and the cause.
class CYCLOTHEM_API StudyError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One realization. Its arrays run x fastest, then y, then z upward, and last until the callback returns.
struct Realization {
  std::int64_t number = 0;
  std::span<const std::uint8_t> facies;      ///< Positions in Simulator::facies(); 255 outside the deposit.
  std::span<const std::uint8_t> diagenesis;  ///< 0 is unaltered. Empty if the model has none.
  std::span<const float> latent;             ///< Field after field. Empty unless the study saves it.
};

/// A study, loaded on a communicator of the caller's. It prints nothing, writes no file and catches no signal.
/// MPI must be running for as long as it lives. Construction and `run` are collective, and throw on all ranks or on
/// none.
class CYCLOTHEM_API Simulator {
 public:
  /// Each of `settings` is a "path.to.key=VALUE", as for the program's --set.
  Simulator(const std::filesystem::path& study, MPI_Comm ranks, const std::vector<std::string>& settings = {});
  ~Simulator();
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;

  /// Along x, y and z.
  [[nodiscard]] std::array<std::ptrdiff_t, 3> cells() const;
  [[nodiscard]] std::array<double, 3> origin() const;
  [[nodiscard]] std::array<double, 3> spacing() const;

  [[nodiscard]] const std::vector<std::string>& facies() const;
  [[nodiscard]] std::int64_t realizations() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// Makes the study's realizations. Number i goes, whole, to rank i modulo the number of ranks, and is the one that
  /// the program would make.
  void run(const std::function<void(const Realization&)>& receive);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cyclothem
