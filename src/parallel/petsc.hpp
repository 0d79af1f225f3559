#pragma once

#include <utility>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): PETSc's names for them.
struct _p_Mat;
struct _p_Vec;
struct _p_KSP;
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

/// Ownership and errors for PETSc, without its headers.
namespace cyclothem::petsc {

/// Only a program that owns its process may call this, as Session does. PETSc starts once in a process, so a library
/// that started it would decide PETSC_COMM_WORLD and the options for its host.
void allow_start();

/// Starts PETSc on this rank, unless it runs already. Not collective: objects bring their own communicators. Throws
/// without `allow_start`.
void initialize();

/// Ends PETSc if `initialize` started it.
void finalize();

/// Throws if a PETSc call failed.
void check(int code);

void destroy(_p_Mat* matrix);
void destroy(_p_Vec* vector);
void destroy(_p_KSP* solver);

/// Owns an object, and stands for it in PETSc's calls.
template <class Object>
class Owned {
 public:
  Owned() = default;
  Owned(Owned&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Owned& operator=(Owned&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Owned() { destroy(object_); }

  operator Object*() const { return object_; }
  [[nodiscard]] Object* get() const { return object_; }

  /// For the call that creates the object. The owner must be empty.
  [[nodiscard]] Object** address() { return &object_; }

 private:
  Object* object_ = nullptr;
};

using Matrix = Owned<_p_Mat>;
using Vector = Owned<_p_Vec>;
using Solver = Owned<_p_KSP>;

}  // namespace cyclothem::petsc
