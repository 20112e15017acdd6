// The channel, the token and the retries. Set by MOHJ_SERVER, MOHJ_TOKEN and MOHJ_TLS_CA.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const definition = loader.loadSync("mohj/v1/optimizer.proto", {
  includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
  longs: String, // an int64 may not fit in a Number
  enums: String,
  defaults: true,
});
const { OptimizerService } = grpc.loadPackageDefinition(definition).mohj.v1;

// A server that has never answered is more likely a wrong address than a restart.
const FIRST_PATIENCE_MS = 3_000;
const PATIENCE_MS = 3_600_000;

function isTransient({ code, details }) {
  const { CANCELLED, INTERNAL, UNAVAILABLE } = grpc.status;
  return [UNAVAILABLE, CANCELLED].includes(code) || (code === INTERNAL && /RST_STREAM/.test(details));
}

export class Connection {
  #metadata = new grpc.Metadata();
  #stub;
  #hasAnswered = false;
  #failures = 0;
  #failingSince = 0;

  constructor({ MOHJ_SERVER, MOHJ_TOKEN, MOHJ_TLS_CA }) {
    if (MOHJ_TOKEN) this.#metadata.set("authorization", `Bearer ${MOHJ_TOKEN.trim()}`);
    const credentials = MOHJ_TLS_CA
      ? grpc.credentials.createSsl(readFileSync(MOHJ_TLS_CA))
      : grpc.credentials.createInsecure();
    this.#stub = new OptimizerService(MOHJ_SERVER || "127.0.0.1:50051", credentials, {
      "grpc.keepalive_time_ms": 20_000,
      "grpc.keepalive_timeout_ms": 20_000,
      "grpc.initial_reconnect_backoff_ms": 100,
      "grpc.max_reconnect_backoff_ms": 1_000,
    });
  }

  /** Runs `attempt` until it ends without a broken connection. */
  async retrying(attempt) {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (this.#failures++ === 0) this.#failingSince = Date.now();
        const patience = this.#hasAnswered ? PATIENCE_MS : FIRST_PATIENCE_MS;
        if (!isTransient(error) || Date.now() > this.#failingSince + patience) throw error;
        // At random, so that workers do not return as one.
        await sleep(Math.min(25 * 2 ** this.#failures, 2_000) * (1 - Math.random() / 2));
      }
    }
  }

  unary(method, request) {
    const attempt = (resolve, reject) =>
      this.#stub[method](request, this.#metadata, (error, response) => {
        if (error) return reject(error);
        this.#answered();
        resolve(response);
      });
    return this.retrying(() => new Promise(attempt));
  }

  /** Opens a stream. `ended` settles with its status, after the last response. */
  stream(method, onResponse, ...request) {
    const call = this.#stub[method](...request, this.#metadata);
    call.on("data", (response) => {
      this.#answered();
      onResponse(response);
    });
    const ended = new Promise((resolve, reject) => call.on("error", reject).on("end", resolve));
    return { call, ended };
  }

  #answered() {
    this.#hasAnswered = true;
    this.#failures = 0;
  }

  close() {
    this.#stub.close();
  }
}
