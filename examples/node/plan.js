// Submits a fleet as a job, watches it, and prints the plan. It needs only the protos.
//
//   node plan.js HOST:PORT fleet.json
//
// DENOX_TLS_CA, DENOX_TLS_CERT, DENOX_TLS_KEY and DENOX_TOKEN mean what they do to `denox`.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const PROTOS = fileURLToPath(new URL("../../protos", import.meta.url));
const MESSAGE_BYTES = 256 * 2 ** 20;
const MOST_FAILURES = 30; // in a row
const PASSING = [grpc.status.UNAVAILABLE, grpc.status.DEADLINE_EXCEEDED, grpc.status.CANCELLED];
const ENDS = ["JOB_STATE_SUCCEEDED", "JOB_STATE_FAILED", "JOB_STATE_CANCELLED"];

function connect(server) {
  const options = { includeDirs: [PROTOS], keepCase: true, enums: String, defaults: true };
  const { denox } = grpc.loadPackageDefinition(protoLoader.loadSync("denox/v1/jobs.proto", options));
  const [ca, key, cert] = ["CA", "KEY", "CERT"]
    .map((name) => process.env[`DENOX_TLS_${name}`])
    .map((path) => (path ? readFileSync(path) : null));
  const secure = ca || cert;
  const metadata = new grpc.Metadata();
  const token = process.env.DENOX_TOKEN?.trim();
  if (token) {
    if (!/^[!-~]+$/.test(token)) throw new Error("DENOX_TOKEN must be ASCII, with no spaces");
    if (!secure && !/^(localhost|127\.0\.0\.1|\[::1\]):\d+$/.test(server)) {
      throw new Error("a token is not sent beyond this machine without TLS");
    }
    metadata.set("authorization", `Bearer ${token}`);
  }
  const credentials = secure
    ? grpc.credentials.createSsl(ca, key, cert)
    : grpc.credentials.createInsecure();
  const jobs = new denox.v1.JobService(server, credentials, {
    "grpc.max_receive_message_length": MESSAGE_BYTES,
    "grpc.max_reconnect_backoff_ms": 2000,
    "grpc.keepalive_time_ms": 30_000,
    "grpc.enable_http_proxy": secure ? 1 : 0,
  });
  return { jobs, metadata };
}

// Waits before the next attempt, or throws if the error will not pass.
async function pause(error, failures) {
  // Only a full server adds details to this code. A message that is too large has none.
  const full =
    error.code === grpc.status.RESOURCE_EXHAUSTED &&
    error.metadata.get("grpc-status-details-bin").length > 0;
  if (!(full || PASSING.includes(error.code)) || failures >= MOST_FAILURES) throw error;
  await sleep(full ? 5000 : 2000);
}

async function submit({ jobs, metadata }, fleet) {
  // Every attempt has the same request_id, so a repeat cannot make a second job.
  const request = { request_id: randomUUID(), solve: { fleet } };
  const send = promisify(jobs.SubmitJob).bind(jobs);
  for (let failures = 1; ; failures++) {
    try {
      return (await send(request, metadata, { deadline: Date.now() + 30_000 })).job;
    } catch (error) {
      await pause(error, failures);
    }
  }
}

async function watch({ jobs, metadata }, job_id) {
  let cursor = "";
  for (let failures = 1; ; failures++) {
    try {
      for await (const change of jobs.WatchJob({ job_id, cursor }, metadata)) {
        const { state, reason, progress } = change.job;
        [cursor, failures] = [change.cursor, 1];
        console.error(state, progress?.gap == null ? reason : `gap ${progress.gap}`);
        if (ENDS.includes(state)) return change.job;
      }
      await sleep(200); // a proxy may end a stream early
    } catch (error) {
      await pause(error, failures);
    }
  }
}

function print({ status, plan }) {
  console.log(plan ? `${status}, cost $${plan.cost_usd.toFixed(2)}` : status);
  for (const { plant, outages } of plan?.plants ?? []) {
    for (const { start_date, work } of outages) {
      for (const { action, layer, catalyst } of work) {
        console.log(`${plant}  ${start_date}  ${action}  layer ${layer}  ${catalyst}`);
      }
    }
  }
}

async function main(server, fleetFile) {
  if (!fleetFile) throw new Error("usage: node plan.js HOST:PORT fleet.json");
  const fleet = JSON.parse(readFileSync(fleetFile, "utf8"));
  const connection = connect(server);
  try {
    const { job_id } = await submit(connection, fleet);
    console.error("job", job_id);
    const job = await watch(connection, job_id);
    if (!job.solve) throw new Error(`${job.state}: ${job.reason}`);
    print(job.solve);
    return job.solve.plan ? 0 : 3;
  } finally {
    connection.jobs.close();
  }
}

try {
  process.exitCode = await main(...process.argv.slice(2));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
