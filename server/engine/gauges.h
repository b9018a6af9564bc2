#ifndef SCHURVEC_SERVER_ENGINE_GAUGES_H_
#define SCHURVEC_SERVER_ENGINE_GAUGES_H_

#include <vector>

#include "server/base/metrics.h"
#include "server/engine/engine.h"

namespace schurvec::server {

// The state of the engine, for the metrics. It loads nothing.
std::vector<Gauge> GaugesOf(Engine& engine, size_t active_calls);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_GAUGES_H_
