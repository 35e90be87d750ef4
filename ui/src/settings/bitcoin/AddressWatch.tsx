import { type ReactNode, useEffect, useState } from "react";

import { api } from "../../api";
import type { CoinChange, Problem } from "../../bindings";
import { Amount } from "../../components/Amount";
import { Button } from "../../components/Button";
import { ProblemCallout } from "../../components/Callout";
import { Form } from "../../components/Form";
import { TextField } from "../../components/TextField";
import { counted } from "../../format/count";
import { logTime } from "../../format/time";
import { toProblem } from "../../state/problem";

const POLL_MS = 3000;
const LINES_KEPT = 200;

interface Line extends CoinChange {
  time: number;
}

function describe({ state, confirmations }: CoinChange): string {
  switch (state) {
    case "mempool":
      return "is in the mempool";
    case "confirmed":
      return `has ${counted(confirmations, "confirmation")}`;
    case "spent":
      return `is spent, with ${counted(confirmations, "confirmation")}`;
    case "dropped":
      return "was dropped";
  }
}

export function AddressWatch(): ReactNode {
  const [address, setAddress] = useState("");
  const [watching, setWatching] = useState(false);
  const [lines, setLines] = useState<Line[]>([]);
  const [problem, setProblem] = useState<Problem | null>(null);
  const badAddress = problem?.code === "bad_address" ? problem : null;

  useEffect(() => {
    if (!watching) return undefined;
    let timer: number | undefined;
    let stopped = false;

    async function poll(): Promise<void> {
      try {
        const changes = await api.watchAddress(address);
        if (stopped) return;
        const time = Date.now() / 1000;
        if (changes.length > 0)
          setLines((old) => [...old, ...changes.map((change) => ({ ...change, time }))].slice(-LINES_KEPT));
        setProblem(null);
      } catch (error) {
        if (stopped) return;
        const failure = toProblem(error);
        setProblem(failure);
        // A node that is away may come back. An address will not get better.
        if (failure.code === "bad_address") setWatching(false);
      }
      timer = setTimeout(() => void poll(), POLL_MS);
    }

    void poll();
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }, [watching, address]);

  function edit(text: string): void {
    setAddress(text);
    setWatching(false);
    setLines([]);
    setProblem(null);
  }

  return (
    <Form onSubmit={() => setWatching(!watching)}>
      <TextField label="Bitcoin address" value={address} onChange={edit} problem={badAddress} />
      <div className="row">
        <Button type="submit">{watching ? "Stop watching" : "Watch"}</Button>
        <p className="hint" role="status">
          {watching && (lines.length === 0 ? "Watching. Nothing has changed yet." : "Watching.")}
        </p>
      </div>
      {!badAddress && <ProblemCallout problem={problem} />}
      {lines.length > 0 && (
        <ol className="log" aria-label="Changes" aria-live="polite">
          {lines.map((line, index) => (
            <li key={index}>
              <span className="muted">{logTime(line.time)}</span>
              <div>
                <Amount amount={line.amount} asset="BTC" /> {describe(line)}
                <p className="mono muted">{line.output}</p>
                {line.spent_by && <p className="mono muted">Spent by {line.spent_by}</p>}
              </div>
            </li>
          ))}
        </ol>
      )}
    </Form>
  );
}
