// The channel, the token and the retries. Set by MOHJ_SERVER, MOHJ_TOKEN and MOHJ_TLS_CA.
#pragma once

#include <grpcpp/grpcpp.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <random>
#include <stdexcept>
#include <string>
#include <thread>

#include "mohj/v1/optimizer.grpc.pb.h"

namespace api = mohj::v1;

class Connection {
 public:
  using Stub = api::OptimizerService::Stub;

  Connection() : token_(Setting("MOHJ_TOKEN")) {
    token_.erase(token_.find_last_not_of(" \r\n") + 1);
    grpc::ChannelArguments options;
    options.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
    options.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
    options.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
    options.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
    options.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1'000);
    const std::string address = Setting("MOHJ_SERVER", "127.0.0.1:50051");
    channel_ = grpc::CreateCustomChannel(address, Credentials(), options);
    stub_ = api::OptimizerService::NewStub(channel_);
  }

  // Runs attempt(stub, context) until its status is not that of a broken connection.
  template <typename Attempt>
  void Retrying(Attempt attempt) {
    for (;;) {
      grpc::ClientContext context;
      if (!token_.empty()) context.AddMetadata("authorization", "Bearer " + token_);
      const grpc::Status status = attempt(*stub_, context);
      if (status.ok()) return Answered();
      if (failures_++ == 0) failing_since_ = Clock::now();
      // A server that has never answered is more likely a wrong address than a restart.
      const auto deadline = failing_since_ + std::chrono::seconds(has_answered_ ? 3600 : 3);
      if (!IsTransient(status) || Clock::now() > deadline) {
        throw std::runtime_error(status.error_message());
      }
      // At random, so that workers do not return as one.
      const int half = 25 << std::min(failures_ - 1, 5);
      const auto end = std::chrono::system_clock::now() +
                       std::chrono::milliseconds(half + std::random_device()() % half);
      channel_->WaitForConnected(end);  // gRPC makes little progress unless a thread waits on it
      std::this_thread::sleep_until(end);
    }
  }

  // To be called on each response of a stream.
  void Answered() {
    has_answered_ = true;
    failures_ = 0;
  }

 private:
  using Clock = std::chrono::steady_clock;

  static std::string Setting(const char* name, const char* otherwise = "") {
    const char* value = std::getenv(name);
    return value && *value ? value : otherwise;
  }

  static std::shared_ptr<grpc::ChannelCredentials> Credentials() {
    const std::string path = Setting("MOHJ_TLS_CA");
    if (path.empty()) return grpc::InsecureChannelCredentials();
    grpc::SslCredentialsOptions options;
    std::ifstream file(path);
    if (!std::getline(file, options.pem_root_certs, '\0')) {
      throw std::runtime_error("cannot read " + path);
    }
    return grpc::SslCredentials(options);
  }

  static bool IsTransient(const grpc::Status& status) {
    const grpc::StatusCode code = status.error_code();
    const bool vague = code == grpc::UNKNOWN || code == grpc::INTERNAL;
    for (const char* sign : {"RST_STREAM", "Stream removed", "Socket closed", "Connection reset"}) {
      if (vague && status.error_message().find(sign) != std::string::npos) return true;
    }
    return code == grpc::UNAVAILABLE || code == grpc::CANCELLED;
  }

  std::string token_;
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<Stub> stub_;
  bool has_answered_ = false;
  int failures_ = 0;
  Clock::time_point failing_since_;
};
