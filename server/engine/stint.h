#ifndef SCHURVEC_SERVER_ENGINE_STINT_H_
#define SCHURVEC_SERVER_ENGINE_STINT_H_

#include <functional>
#include <stop_token>
#include <thread>

namespace schurvec::server {

// While it lasts, watches the thread that made it, and requests a stop once that has used the
// seconds that `allowed()` gives. Those are of processor time, so that a busy machine cuts no work
// short. Waiting counts a tenth.
class Stint {
 public:
  // `allowed` is called from another thread, again and again.
  Stint(std::stop_source stopper, std::function<double()> allowed);

 private:
  std::jthread watcher_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_STINT_H_
