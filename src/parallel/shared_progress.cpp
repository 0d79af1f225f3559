#include "parallel/shared_progress.hpp"

namespace cyclothem {

void SharedProgress::post(std::int64_t count, bool stop, bool finished) {
  travelling_ = {count, stop ? 1 : 0, finished ? 1 : 0};
  MPI_Iallreduce(MPI_IN_PLACE, travelling_.data(), 3, MPI_INT64_T, MPI_SUM, ranks_.handle(), &request_);
  since_post_.restart();
}

void SharedProgress::update(std::int64_t count, bool stop) {
  constexpr double interval = 0.1;  // Seconds: prompt to the eye, and no load on the network.
  if (request_ == MPI_REQUEST_NULL && since_post_.seconds() > interval) post(count, stop, false);
  if (request_ == MPI_REQUEST_NULL) return;
  int done = 0;
  MPI_Test(&request_, &done, MPI_STATUS_IGNORE);
  if (done != 0) known_ = travelling_;
}

void SharedProgress::finish(std::int64_t count, bool stop, const std::function<void()>& waiting) {
  while (known_[2] < ranks_.size()) {
    if (request_ == MPI_REQUEST_NULL) post(count, stop, true);
    wait_idly(request_);
    known_ = travelling_;
    waiting();
  }
}

}  // namespace cyclothem
