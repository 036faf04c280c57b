// The process that holds nfc-pcsc. With no service its binding spins in native code, and when the service stops it can
// crash or block, so it runs where it can be killed. This file is shipped and run as it is; host.ts is its other end.
const { connect } = require("node:net");
const { once } = require("node:events");
const { setTimeout: sleep } = require("node:timers/promises");
const { Worker } = require("node:worker_threads");

const LONGEST_REPLY = 65538;
const TICK_MS = 1000;
const STUCK_TICKS = 10;

// A normal exit would run the binding's destructors, which can block.
const die = () => process.kill(process.pid, "SIGKILL");
const send = (message) => process.send(message, (error) => error && die());
const textOf = (error) => String((error.previous ?? error).message).split("\n")[0];
const fail = (stage, error) => send({ type: "failed", stage, code: error.code, text: textOf(error) });

/** A second thread ends the process when the first is stuck in native code, even if the parent is no more. */
function startWatchdog() {
  const missed = new Int32Array(new SharedArrayBuffer(4));
  setInterval(() => Atomics.store(missed, 0, 0), TICK_MS);
  const source = `const { workerData } = require("node:worker_threads");
    setInterval(() => Atomics.add(workerData, 0, 1) >= ${STUCK_TICKS} && (${die})(), ${TICK_MS});`;
  return once(new Worker(source, { eval: true, workerData: missed }), "online");
}

/** Why pcscd's socket cannot be opened, or null. Other systems have no such cheap test. */
async function socketError() {
  if (process.platform !== "linux") return null;
  const socket = connect(process.env.PCSCLITE_CSOCK_NAME || "/run/pcscd/pcscd.comm");
  try {
    await once(socket, "connect");
    return null;
  } catch (error) {
    return error;
  } finally {
    socket.destroy();
  }
}

const slots = new Map();
let listed = false;

function report() {
  const states = [...slots].map(([name, { status }]) => status && { name, ...status });
  if (listed) send({ type: "slots", slots: states.filter(Boolean), complete: states.every(Boolean) });
}

function watch(reader) {
  const slot = { reader, status: null, queue: Promise.resolve() };
  slots.set(reader.name, slot);
  // Left alone, nfc-pcsc connects to every card, hides the failure to do so, and misses a quick change of tags.
  reader.autoProcessing = false;
  reader.reader.removeAllListeners("status");
  reader.reader.on("status", ({ state, atr }) => {
    slot.status = { state, atr: atr?.toString("hex") ?? "" };
    report();
  });
  reader.on("error", (error) => send({ type: "spoilt", text: textOf(error) }));
  reader.on("end", () => {
    if (slots.get(reader.name) === slot) slots.delete(reader.name);
    report();
  });
}

// nfc-pcsc offers neither exclusive connections nor resets, so those two go to its binding.
const native = (reader, method, argument) =>
  new Promise((resolve, reject) => {
    reader.reader[method](argument, (error, result) => (error ? reject(error) : resolve(result)));
  });

async function disconnect(reader, disposition) {
  reader.connection = null;
  await native(reader, "disconnect", disposition)
    .catch(() => native(reader, "disconnect", reader.reader.SCARD_LEAVE_CARD))
    .catch(() => {
      // Else the binding would go on using the dead handle, and report each later connect as done.
      reader.reader.connected = false;
    });
}

async function connectCard(reader, mode) {
  await disconnect(reader, reader.reader.SCARD_LEAVE_CARD);
  reader.connection = { protocol: await native(reader, "connect", { share_mode: mode }) };
  reader.card = {};
}

const OPERATIONS = {
  exclusive: (reader) => connectCard(reader, reader.reader.SCARD_SHARE_EXCLUSIVE),
  shared: (reader) => connectCard(reader, reader.reader.SCARD_SHARE_SHARED),
  leave: (reader) => disconnect(reader, reader.reader.SCARD_LEAVE_CARD),
  reset: (reader) => disconnect(reader, reader.reader.SCARD_RESET_CARD),
  transmit: (reader, data) => reader.transmit(data, LONGEST_REPLY),
  escape: (reader, data) => reader.control(data, 1024),
};

function perform({ id, slot: name, operation, data }) {
  const slot = slots.get(name);
  if (!slot) return send({ type: "answer", id, error: "Reader is unavailable.(0x80100017)" });
  slot.queue = slot.queue
    .then(() => OPERATIONS[operation](slot.reader, Buffer.from(data, "hex")))
    .then(
      (reply) => send({ type: "answer", id, data: reply?.toString("hex") }),
      (error) => send({ type: "answer", id, error: textOf(error) }),
    );
}

async function main(patient) {
  const watchdog = startWatchdog();
  let NFC;
  try {
    ({ NFC } = require("nfc-pcsc"));
  } catch (error) {
    return fail("load", error);
  }
  for (let error = await socketError(); error; error = await socketError()) {
    if (!patient) return fail("socket", error);
    await sleep(250);
  }
  await watchdog;
  await new Promise((resolve) => process.send({ type: "starting" }, resolve));
  const nfc = new NFC();
  nfc.on("reader", watch);
  nfc.on("error", (error) => fail("service", error));
  // No event tells that the first list of readers is in, least of all an empty one.
  const start = nfc.pcsc.start.bind(nfc.pcsc);
  nfc.pcsc.start = (onList) =>
    start((error, names) => {
      onList(error, names);
      listed ||= !error;
      report();
    });
}

process.on("disconnect", die);
process.on("message", perform);
// Whether a write is finished first is for the parent to decide.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
main(process.argv[2] === "patient").catch((error) => fail("service", error));
