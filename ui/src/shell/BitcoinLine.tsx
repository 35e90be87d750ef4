import { Bitcoin, Unplug } from "lucide-react";
import type { ReactNode } from "react";

import { useWallet } from "../state/snapshot";
import type { Navigate } from "./navigation";

/** Bitcoin's status. It stands beside the status line, since trouble with Bitcoin says nothing about Solana. */
export function BitcoinLine({ navigate }: { navigate: Navigate }): ReactNode {
  const { bitcoin } = useWallet().overview;

  function line(): ReactNode {
    switch (bitcoin.state) {
      case "syncing":
        return (
          <span className="bitcoin-state">
            <Bitcoin /> Reading Bitcoin <span aria-live="off">block {bitcoin.height}</span>
          </span>
        );
      case "offline":
      case "unavailable":
        return (
          <button
            type="button"
            className={`bitcoin-state ${bitcoin.state}`}
            title={bitcoin.state === "offline" ? bitcoin.error.message : bitcoin.reason}
            onClick={() => navigate({ page: "settings" })}
          >
            <Unplug /> {bitcoin.state === "offline" ? "Bitcoin offline" : "Bitcoin not set up"}
          </button>
        );
      default:
        return null;
    }
  }

  return (
    <div className="bitcoin-line" role="status">
      {line()}
    </div>
  );
}
