import { Inbox } from "lucide-react";
import type { ReactNode } from "react";

import type { HistoryEntry } from "../bindings";
import { Empty } from "../components/Empty";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { Entry } from "./Entry";

export function EntryList({ entries, navigate }: { entries: HistoryEntry[]; navigate: Navigate }): ReactNode {
  const { sync, backlog } = useWallet().overview;
  const synced = sync.state === "synced" && !backlog.reading;
  if (entries.length === 0) {
    return (
      <Empty icon={Inbox} title={synced ? "No activity yet" : "Nothing found so far"}>
        {synced ? "Deposits, payments and withdrawals will appear here." : "Gloam has not finished reading the chain."}
      </Empty>
    );
  }
  return (
    <ul className="card entries">
      {entries.map((entry) => (
        <li key={entry.id}>
          <Entry entry={entry} navigate={navigate} />
        </li>
      ))}
    </ul>
  );
}
