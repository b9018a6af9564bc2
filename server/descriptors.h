#ifndef SCHURVEC_SERVER_DESCRIPTORS_H_
#define SCHURVEC_SERVER_DESCRIPTORS_H_

namespace schurvec::server {

// Raises the limit on open files as far as it goes. A program that links this also turns away the
// connections that would take its last descriptors, and so goes on accepting after a burst.
void RaiseDescriptorLimit();

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_DESCRIPTORS_H_
