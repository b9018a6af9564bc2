#ifndef SCHURVEC_CORE_BASE_SHARED_LIBRARY_H_
#define SCHURVEC_CORE_BASE_SHARED_LIBRARY_H_

#include <dlfcn.h>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

namespace schurvec {

// The base of a table of functions from a library that is loaded on first use. It is for libraries
// that few commands need, but that would delay the start of all of them if they were linked.
class SharedLibrary {
 public:
  explicit SharedLibrary(const char* file) : handle_(dlopen(file, RTLD_LAZY | RTLD_LOCAL)) {
    if (handle_ == nullptr) Fail();
  }

  // The one instance of `Table`, which derives from this class. Thread-safe.
  template <typename Table>
  static absl::StatusOr<const Table*> Load() {
    static const Table kTable;
    if (!kTable.status_.ok()) return kTable.status_;
    return &kTable;
  }

 protected:
  void* Find(const char* symbol) {
    void* address = handle_ == nullptr ? nullptr : dlsym(handle_, symbol);
    if (address == nullptr && status_.ok()) Fail();
    return address;
  }

 private:
  void Fail() {
    status_ = absl::UnimplementedError(
        absl::StrCat("this needs a library that is not installed: ", dlerror()));
  }

  void* handle_;
  absl::Status status_;
};

}  // namespace schurvec

// A member of such a table, with the name and type that the library's header gives the function.
// NOLINTBEGIN(bugprone-macro-parentheses): declarations cannot be parenthesised.
#define SCHURVEC_IMPORT(name) \
  decltype(&::name) name = reinterpret_cast<decltype(&::name)>(Find(#name))
// NOLINTEND(bugprone-macro-parentheses)

#endif  // SCHURVEC_CORE_BASE_SHARED_LIBRARY_H_
