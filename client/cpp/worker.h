// A worker's side of AskTell, as docs/protocol.md describes it.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "connection.h"

struct Values {
  std::vector<double> f, g;
};
using Objective = std::function<Values(const std::vector<double>& x, std::int64_t id)>;

// One result, or the failure that an exception stands for.
inline api::AskTellRequest Evaluate(const Objective& objective, const std::vector<double>& x,
                                    std::int64_t id) {
  api::AskTellRequest request;
  api::Results& results = *request.mutable_results();
  try {
    const auto [f, g] = objective(x, id);
    results.add_ids(id);
    results.mutable_f()->Add(f.begin(), f.end());
    results.mutable_g()->Add(g.begin(), g.end());
  } catch (const std::exception& error) {
    api::Failure& failure = *results.add_failures();
    failure.set_id(id);
    failure.set_message(error.what());
  }
  return request;
}

// Evaluates one point at a time, which is the default capacity, until the study ends.
inline void Work(Connection& connection, const api::Study& study, const Objective& objective) {
  std::random_device random;
  api::AskTellRequest opening;
  api::Join& join = *opening.mutable_join();
  join.set_name(study.name());
  join.set_uid(study.uid());
  for (int i = 0; i < 3; ++i) join.mutable_worker_id()->append(std::to_string(random()));
  std::map<std::int64_t, api::AskTellRequest> unconfirmed;

  connection.Retrying([&](Connection::Stub& stub, grpc::ClientContext& context) {
    join.clear_held_ids();
    for (const auto& [id, result] : unconfirmed) join.add_held_ids(id);
    // A write to a broken stream does nothing, and the next read finds out.
    const auto stream = stub.AskTell(&context);
    stream->Write(opening);
    for (const auto& [id, result] : unconfirmed) stream->Write(result);

    for (api::AskTellResponse response; stream->Read(&response);) {
      connection.Answered();
      join.set_reconnect(true);
      for (const auto id : response.receipt().accepted_ids()) unconfirmed.erase(id);
      for (const auto id : response.receipt().ignored_ids()) unconfirmed.erase(id);
      auto x = response.points().x().begin();
      for (const auto id : response.points().ids()) {
        const std::vector<double> point(x, x + study.variables_size());
        x += study.variables_size();
        // A point whose lease ended in an outage can come back while it is still in hand.
        if (!unconfirmed.count(id)) stream->Write(unconfirmed[id] = Evaluate(objective, point, id));
      }
    }
    return stream->Finish();
  });
}
