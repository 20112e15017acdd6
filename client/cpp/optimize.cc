// Has the server optimise a built-in problem, and prints the front as CSV.
#include "program.h"

static void Run(Connection& connection, const std::string& name, const std::vector<int>& numbers) {
  const int budget = numbers[0];
  api::OptimizeRequest request;
  request.mutable_problem()->set_name(name);
  request.mutable_limits()->set_budget(budget);
  request.mutable_search()->set_seed(1);

  api::Study study;
  std::vector<api::Trials> pages;
  // An unnamed run stores nothing, so after a break it starts again from the beginning.
  connection.Retrying([&](Connection::Stub& stub, grpc::ClientContext& context) {
    pages.clear();
    const auto stream = stub.Optimize(&context, request);
    for (api::OptimizeResponse response; stream->Read(&response);) {
      connection.Answered();
      if (response.has_study()) study = response.study();
      if (response.has_front()) pages.push_back(response.front());
      if (response.has_progress()) {
        std::cerr << response.progress().evaluated() << " of " << budget << '\n';
      }
    }
    return stream->Finish();
  });
  PrintTrials(study, pages);
}

int main(int argc, char** argv) { return Main(argc, argv, "optimize PROBLEM BUDGET", Run); }
