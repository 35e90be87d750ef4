import type { ReactNode } from "react";

import type { Swap } from "../bindings";
import { AddressFact, Fact, Facts } from "../components/Facts";
import { FeeLines } from "../components/FeeLines";
import { logTime } from "../format/time";
import { Rate } from "./Rate";

/** What someone would need to check a swap against the chains. */
export function SwapRecord({ swap }: { swap: Swap }): ReactNode {
  return (
    <>
      <Section title="Details">
        <Facts>
          <Fact label="Rate">
            <Rate rate={swap.rate} />
          </Fact>
          <Fact label="Fees paid">
            <FeeLines fees={swap.fees} />
          </Fact>
          {swap.bitcoin && (
            <AddressFact label="Bitcoin lock" name="the Bitcoin lock’s address" value={swap.bitcoin.address} />
          )}
          {swap.solana && (
            <AddressFact label="Solana lock" name="the Solana lock’s address" value={swap.solana.address} />
          )}
          <AddressFact label="Swap id" value={swap.id} />
        </Facts>
      </Section>
      {swap.transactions.length > 0 && (
        <Section title="Transactions">
          <Facts>
            {swap.transactions.map(({ label, id }, index) => (
              <AddressFact key={index} label={label} name={`transaction id: ${label}`} value={id} />
            ))}
          </Facts>
        </Section>
      )}
      {swap.log.length > 0 && (
        <Section title="Event log">
          <ol className="log">
            {swap.log.map(({ time, text }, index) => (
              <li key={index}>
                <span className="muted">{logTime(time)}</span>
                <span>{text}</span>
              </li>
            ))}
          </ol>
        </Section>
      )}
    </>
  );
}

function Section({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <section className="section" aria-label={title}>
      <h2>{title}</h2>
      <div className="card padded">{children}</div>
    </section>
  );
}
