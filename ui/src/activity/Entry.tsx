import { ArrowDownLeft, ArrowDownToLine, ArrowUpFromLine, ArrowUpRight, ChevronDown, Merge } from "lucide-react";
import type { ReactNode } from "react";

import type { HistoryEntry } from "../bindings";
import { Amount } from "../components/Amount";
import { AddressFact, Fact, Facts } from "../components/Facts";
import { Memo } from "../components/Memo";
import { isUnknownToken } from "../format/address";
import { fullTime, shortTime } from "../format/time";
import { useWallet } from "../state/snapshot";
import { didNotMove, entrySign, entryTitle, STATUSES } from "./describe";

const ICONS = {
  deposit: ArrowDownToLine,
  withdraw: ArrowUpFromLine,
  send: ArrowUpRight,
  receive: ArrowDownLeft,
  merge: Merge,
};

/** One row of history, which opens to show its details. */
export function Entry({ entry }: { entry: HistoryEntry }): ReactNode {
  const { addresses } = useWallet().overview;
  const { kind, status, memo, time } = entry;
  const Icon = ICONS[kind];
  const sign = entrySign(entry, addresses.solana);
  const inPool = kind === "send" || kind === "receive" ? entry.shielded : true;
  const look = didNotMove(status) || kind === "merge" ? "unmoved" : sign === "+" ? "incoming" : "";

  return (
    <details className="entry">
      <summary>
        <span className={inPool ? "entry-icon in-pool" : "entry-icon"}>
          <Icon />
        </span>
        <span className="entry-text">
          <span className="row">
            <strong>{entryTitle(entry)}</strong>
            {status !== "confirmed" && <span className={`tag ${STATUSES[status].tone}`}>{STATUSES[status].label}</span>}
          </span>
          <span className="entry-line hint">
            {time !== null && <span>{shortTime(time)}</span>}
            {memo && <Memo text={memo} />}
          </span>
        </span>
        <span className={`entry-amount ${look}`}>
          <Amount sign={sign} amount={entry.amount} asset={entry.asset} />
        </span>
        <ChevronDown className="entry-chevron" />
      </summary>
      <Details entry={entry} />
    </details>
  );
}

function Details({ entry }: { entry: HistoryEntry }): ReactNode {
  const { kind, address, asset, memo, fee, time, signature, message } = entry;
  return (
    <Facts>
      <Fact label="Status">
        {STATUSES[entry.status].label}
        {message && <p className="muted">{message}</p>}
        {kind === "merge" && <p className="muted">Two of your notes became one. Your shielded balance is the same.</p>}
      </Fact>
      {time !== null && <Fact label="Time">{fullTime(time)}</Fact>}
      {address && <AddressFact label={kind === "receive" ? "Sender" : "Recipient"} value={address} />}
      {kind === "receive" && entry.shielded && <Fact label="Sender">A private payment does not name its sender</Fact>}
      {isUnknownToken(asset) && <AddressFact label="Token mint" value={asset} />}
      {memo && (
        <Fact label={entry.shielded ? "Private memo" : "Public memo"}>
          <Memo text={memo} />
        </Fact>
      )}
      {fee && (
        <Fact label="Fees and rent">
          <Amount amount={fee} asset="SOL" />
        </Fact>
      )}
      {signature && <AddressFact label="Signature" value={signature} />}
    </Facts>
  );
}
