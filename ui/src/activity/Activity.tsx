import { ChevronLeft, ChevronRight, Download, ReceiptText } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { Page } from "../components/Page";
import type { Navigate } from "../shell/route";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { EntryList } from "./EntryList";

const PAGE_SIZE = 25;

export function Activity({ navigate }: { navigate: Navigate }): ReactNode {
  const { history } = useWallet();
  const [wanted, setWanted] = useState(0);
  const [savedAt, setSavedAt] = useState<string | null>(null);
  const task = useTask();
  const last = Math.max(0, Math.ceil(history.length / PAGE_SIZE) - 1);
  // History can shrink under the reader, as when the practice network is reset.
  const page = Math.min(wanted, last);
  const first = page * PAGE_SIZE;
  const entries = history.slice(first, first + PAGE_SIZE);

  return (
    <Page
      key={page}
      wide
      title="Activity"
      actions={
        <div className="row">
          <Button icon={ReceiptText} onClick={() => navigate({ page: "check-receipt" })}>
            Check a receipt
          </Button>
          <Button
            icon={Download}
            busy={task.busy}
            disabled={history.length === 0}
            onClick={() => task.run(() => api.saveHistory().then(setSavedAt))}
          >
            Export CSV
          </Button>
        </div>
      }
    >
      <ProblemCallout problem={task.problem} />
      {savedAt !== null && !task.problem && (
        <Callout tone="good" role="status" title="History saved">
          <p className="mono">{savedAt}</p>
          <p>The file is not encrypted, and it includes private payments and memos.</p>
        </Callout>
      )}
      <EntryList entries={entries} navigate={navigate} />
      {last > 0 && (
        <nav className="pager" aria-label="Pages">
          <Button small icon={ChevronLeft} disabled={page === 0} onClick={() => setWanted(page - 1)}>
            Newer
          </Button>
          <span className="hint">
            {first + 1}–{first + entries.length} of {history.length}
          </span>
          <Button small disabled={page === last} onClick={() => setWanted(page + 1)}>
            Older <ChevronRight />
          </Button>
        </nav>
      )}
    </Page>
  );
}
