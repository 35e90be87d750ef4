import {
  ArrowDownLeft,
  ArrowDownToLine,
  ArrowRightLeft,
  ArrowUpFromLine,
  ArrowUpRight,
  Bot,
  ChevronDown,
  ChevronsUp,
  Merge,
  ReceiptText,
  Repeat,
  X,
} from "lucide-react";
import type { ReactNode } from "react";

import type { HistoryEntry } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { AddressFact, Fact, Facts } from "../components/Facts";
import { Memo } from "../components/Memo";
import { isUnknownToken } from "../format/address";
import { counted } from "../format/count";
import { fullTime, shortTime } from "../format/time";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { didNotMove, entrySign, entryStatus, entryTitle, isFeeOnly } from "./describe";
import { EntryExtras } from "./EntryExtras";

const ICONS = {
  deposit: ArrowDownToLine,
  withdraw: ArrowUpFromLine,
  send: ArrowUpRight,
  receive: ArrowDownLeft,
  merge: Merge,
  trade: ArrowRightLeft,
};

// From this depth on, nobody is counting any more.
const SETTLED_CONFIRMATIONS = 6;

interface Props {
  entry: HistoryEntry;
  navigate: Navigate;
}

/** One row of history, which opens to show its details. */
export function Entry({ entry, navigate }: Props): ReactNode {
  const { addresses } = useWallet().overview;
  const { kind, status, memo, time, confirmations } = entry;
  const Icon = isFeeOnly(entry) ? Repeat : ICONS[kind];
  const amount = isFeeOnly(entry) ? (entry.fee ?? entry.amount) : entry.amount;
  const sign = entrySign(entry, addresses.solana);
  const tag = entryStatus(entry);
  const inPool = kind === "send" || kind === "receive" || kind === "trade" ? entry.shielded : true;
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
            {status !== "confirmed" && <span className={`tag ${tag.tone}`}>{tag.label}</span>}
            {entry.assistant && (
              <span className="by-assistant">
                <Bot /> By an assistant
              </span>
            )}
          </span>
          <span className="entry-line hint">
            {time !== null && <span>{shortTime(time)}</span>}
            {confirmations !== null && confirmations > 0 && confirmations < SETTLED_CONFIRMATIONS && (
              <span className="entry-depth">{counted(confirmations, "confirmation")}</span>
            )}
            {entry.raw && <span>In raw units</span>}
            {entry.label && <span className="entry-label">{entry.label}</span>}
            {memo && <Memo text={memo} />}
          </span>
        </span>
        <span className={`entry-amount ${look}`}>
          <Amount sign={sign} amount={amount} asset={entry.asset} />
          {entry.got && status === "confirmed" && (
            <span className="entry-got">
              <Amount sign="+" {...entry.got} />
            </span>
          )}
        </span>
        <ChevronDown className="entry-chevron" />
      </summary>
      <Details entry={entry} navigate={navigate} />
    </details>
  );
}

function Details({ entry, navigate }: Props): ReactNode {
  const { kind, address, asset, memo, fee, time, signature, message, confirmations, swap } = entry;
  const bitcoin = asset === "BTC";
  return (
    <Facts>
      <Fact label="Status">
        {entryStatus(entry).label}
        {message && <p className="muted">{message}</p>}
        {kind === "merge" && <p className="muted">Two of your notes became one. Your shielded balance is the same.</p>}
      </Fact>
      {confirmations !== null && (
        <Fact label="Confirmations">
          <div className="with-action">
            {confirmations === 0 ? "None yet" : confirmations}
            {entry.can_bump && (
              <div className="row">
                <Button small icon={ChevronsUp} onClick={() => navigate({ page: "bump", entry })}>
                  Bump fee
                </Button>
                <Button small icon={X} onClick={() => navigate({ page: "cancel", entry })}>
                  Cancel payment
                </Button>
              </div>
            )}
          </div>
        </Fact>
      )}
      {swap !== null && (
        <Fact label="Swap">
          <div className="with-action">
            This is one step of a swap
            <Button small onClick={() => navigate({ page: "swap", id: swap })}>
              See swap
            </Button>
          </div>
        </Fact>
      )}
      {time !== null && <Fact label="Time">{fullTime(time)}</Fact>}
      {address && <AddressFact label={kind === "receive" ? "Sender" : "Recipient"} value={address} />}
      {kind === "receive" && entry.shielded && <Fact label="Sender">A private payment does not name its sender</Fact>}
      {isUnknownToken(asset) && <AddressFact label="Token mint" value={asset} />}
      {entry.got && entry.status !== "confirmed" && (
        <Fact label="For at least">
          <Amount {...entry.got} />
        </Fact>
      )}
      {entry.got && isUnknownToken(entry.got.asset) && <AddressFact label="Mint you get" value={entry.got.asset} />}
      {memo && (
        <Fact label={entry.shielded ? "Private memo" : "Public memo"}>
          <Memo text={memo} />
        </Fact>
      )}
      {fee && (
        <Fact label={bitcoin ? "Fee" : "Fees and rent"}>
          <Amount amount={fee} asset={bitcoin ? "BTC" : "SOL"} />
        </Fact>
      )}
      {entry.relayer_fee && (
        <Fact label="Relayer fee">
          <Amount amount={entry.relayer_fee} asset={asset} />
        </Fact>
      )}
      {entry.has_receipt && (
        <Fact label="Proof">
          <div className="with-action">
            Show someone that this payment was made
            <Button small icon={ReceiptText} onClick={() => navigate({ page: "receipt", entry })}>
              Receipt
            </Button>
          </div>
        </Fact>
      )}
      {signature && <AddressFact label={bitcoin ? "Transaction id" : "Signature"} value={signature} />}
      <EntryExtras entry={entry} />
    </Facts>
  );
}
