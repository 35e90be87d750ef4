import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";

/**
 * A loopback TCP port that nothing listens on, and that no other test will be given. It is reserved as
 * `free_port` in `tests/harness/lib.rs` does it: by holding the UDP port of the same number.
 */
export async function freePort() {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(12_000, 20_000);
    const reservation = createSocket("udp4").unref();
    try {
      await once(reservation.bind(port, "127.0.0.1"), "listening");
      const trial = createServer().listen(port, "127.0.0.1");
      await once(trial, "listening");
      await once(trial.close(), "close");
      return port;
    } catch (error) {
      reservation.close();
      if (error.code !== "EADDRINUSE") throw error;
    }
  }
  throw new Error("There is no free port.");
}
