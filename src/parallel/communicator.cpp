#include "parallel/communicator.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <new>
#include <numeric>
#include <stdexcept>
#include <thread>

#include "core/error.hpp"
#include "core/stopwatch.hpp"

namespace cyclothem {
namespace {

template <class Container>
void broadcast_container(Container& values, MPI_Datatype type, int root, MPI_Comm handle) {
  auto size = static_cast<int>(values.size());
  MPI_Bcast(&size, 1, MPI_INT, root, handle);
  values.resize(size);
  MPI_Bcast(values.data(), size, type, root, handle);
}

template <class T>
void sum_in_pieces(std::span<T> values, MPI_Datatype type, MPI_Comm handle) {
  constexpr std::size_t piece = std::size_t{1} << 22;
  for (std::size_t first = 0; first < values.size(); first += piece) {
    const auto count = static_cast<int>(std::min(piece, values.size() - first));
    MPI_Allreduce(MPI_IN_PLACE, &values[first], count, type, MPI_SUM, handle);
  }
}

}  // namespace

Communicator::Communicator(MPI_Comm handle) : handle_(std::make_shared<MPI_Comm>(handle)) {
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

Communicator Communicator::owning(MPI_Comm handle) {
  Communicator result(handle);
  result.handle_ = std::shared_ptr<MPI_Comm>(new MPI_Comm(handle), [](MPI_Comm* owned) {
    MPI_Comm_free(owned);
    delete owned;
  });
  return result;
}

Communicator Communicator::split(int colour) const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(handle(), colour, rank_, &part);
  return owning(part);
}

Communicator Communicator::node() const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split_type(handle(), MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &part);
  return owning(part);
}

double Communicator::max(double value) const {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle());
  return value;
}

void Communicator::sum(std::span<std::int64_t> values) const { sum_in_pieces(values, MPI_INT64_T, handle()); }
void Communicator::sum(std::span<double> values) const { sum_in_pieces(values, MPI_DOUBLE, handle()); }

void Communicator::broadcast(std::string& text, int root) const { broadcast_container(text, MPI_CHAR, root, handle()); }

void Communicator::broadcast(std::vector<std::int64_t>& values, int root) const {
  broadcast_container(values, MPI_INT64_T, root, handle());
}

void Communicator::broadcast_bytes(std::span<std::byte> bytes) const {
  constexpr std::size_t most = std::size_t{1} << 26U;  // One message holds less than 2 GB.
  for (std::size_t first = 0; size_ > 1 && first < bytes.size(); first += most)
    MPI_Bcast(&bytes[first], static_cast<int>(std::min(most, bytes.size() - first)), MPI_BYTE, 0, handle());
}

void Communicator::pass_around(std::span<const double> sent, std::span<double> taken, int places) const {
  MPI_Sendrecv(sent.data(), static_cast<int>(sent.size()), MPI_DOUBLE, (rank_ + size_ + places) % size_, 0,
               taken.data(), static_cast<int>(taken.size()), MPI_DOUBLE, (rank_ + size_ - places) % size_, 0, handle(),
               MPI_STATUS_IGNORE);
}

void Communicator::together(const std::function<void()>& work, double patience) const {
  constexpr char bad_input = 'i';
  constexpr char other = 'o';
  std::string failure;  // Its kind, then its message.
  try {
    work();
  } catch (const InputError& error) {
    failure = bad_input + std::string(error.what());
  } catch (const std::bad_alloc&) {
    failure = other + std::string("out of memory; give each rank more, or raise --ranks-per-realization");
  } catch (const std::exception& error) {
    failure = other + std::string(error.what());
  }
  int first = failure.empty() ? size_ : rank_;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, handle(), &request);
  if (!wait_idly(request, failure.empty() ? infinity : patience)) {
    std::fprintf(stderr, "error: %s\n", failure.substr(1).c_str());
    MPI_Abort(handle(), 1);
  }
  if (first == size_) return;
  broadcast(failure, first);
  if (failure.front() == bad_input) throw InputError(failure.substr(1));
  throw std::runtime_error(failure.substr(1));
}

std::vector<double> Communicator::concatenate(const std::vector<double>& own) const {
  std::vector<std::int64_t> sizes(size_);
  sizes[rank_] = std::ssize(own);
  sum(sizes);
  if (std::reduce(sizes.begin(), sizes.end()) > std::numeric_limits<int>::max())
    throw std::runtime_error("a message between the ranks would be too large");
  const std::vector<int> counts(sizes.begin(), sizes.end());
  std::vector<int> starts(size_);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  std::vector<double> all(starts.back() + counts.back());
  MPI_Allgatherv(own.data(), counts[rank_], MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE, handle());
  return all;
}

std::vector<int> Communicator::counts_on_root(std::size_t own) const {
  std::array<std::int64_t, 1> total = {static_cast<std::int64_t>(own)};
  sum(total);
  if (total[0] > std::numeric_limits<int>::max())
    throw std::runtime_error("a message between the ranks would be too large");
  const auto count = static_cast<int>(own);
  std::vector<int> counts(is_root() ? size_ : 0);
  MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, handle());
  return counts;
}

void Communicator::move_blocks(Direction direction, std::size_t bytes_each, const std::vector<int>& counts, void* all,
                               std::size_t count, void* own) const {
  std::vector<int> starts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(bytes_each), MPI_BYTE, &type);
  MPI_Type_commit(&type);
  if (direction == Direction::to_root) {
    MPI_Gatherv(own, static_cast<int>(count), type, all, counts.data(), starts.data(), type, 0, handle());
  } else {
    MPI_Scatterv(all, counts.data(), starts.data(), type, own, static_cast<int>(count), type, 0, handle());
  }
  MPI_Type_free(&type);
}

std::vector<std::vector<double>> Communicator::share_out(int count,
                                                         const std::function<std::vector<double>(int)>& job) const {
  std::vector<std::vector<double>> results(count);
  together([&] {
    for (int n = rank_; n < count; n += size_) results[n] = job(n);
  });
  for (int n = 0; n < count; ++n) broadcast_container(results[n], MPI_DOUBLE, n % size_, handle());
  return results;
}

void Communicator::on_root(const std::function<void()>& work) const {
  together([&] {
    if (is_root()) work();
  });
}

bool wait_idly(MPI_Request& request, double most_seconds) {
  const Stopwatch waited;
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    if (waited.seconds() > 0.002) std::this_thread::sleep_for(std::chrono::microseconds(200));
    if (waited.seconds() > most_seconds) return false;
  }
  return true;
}

}  // namespace cyclothem
