#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/flags/flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

class NameCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("NAME", *request_.mutable_name(), "The name to move");
    flags.OptionalArgument("EMBEDDING", embedding_,
                           "The id, or another name, of what it is to stand for");
    flags.Switch("--back", back_, "Point it at its last embedding instead");
    connection_.Declare(flags);
    flags.Examples({"schurvec name live candidate --server localhost:50051",
                    "schurvec name live --back --data-dir store"});
  }

  absl::Status Run(Invocation& invocation) override {
    if (embedding_.empty() != back_) return InvalidOptionError("give either EMBEDDING or --back");
    back_ ? request_.set_back(true) : request_.set_embedding_id(embedding_);
    SCHURVEC_RETURN_IF_ERROR(connection_.OpenLasting(invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding,
                              connection_.client().MoveName(request_, connection_.call()));
    return invocation.console().Result(
        ToJson(embedding),
        absl::StrCat(Quoted(request_.name()), " now stands for ", embedding.id(), "\n"));
  }

 private:
  v1::MoveNameRequest request_;
  std::string embedding_;
  bool back_ = false;
  Connection connection_;
};

const Registered<NameCommand> kName("name",
                                    "Point a name at an embedding, or back at its last one");

}  // namespace
}  // namespace schurvec::cli
