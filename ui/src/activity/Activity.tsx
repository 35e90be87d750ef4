import { ChevronLeft, ChevronRight, Download, ReceiptText } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";

import { api } from "../api";
import type { HistoryPage, Problem } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Checkbox } from "../components/Checkbox";
import { Page } from "../components/Page";
import { SavedFile } from "../components/SavedFile";
import type { Navigate } from "../shell/navigation";
import { toProblem } from "../state/problem";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { BacklogNote } from "./BacklogNote";
import { EntryList } from "./EntryList";

export function Activity({ navigate }: { navigate: Navigate }): ReactNode {
  const { history: newest, overview } = useWallet();
  const [spam, setSpam] = useState(false);
  const [wanted, setWanted] = useState(0);
  const [older, setOlder] = useState<HistoryPage | null>(null);
  const [unreadable, setUnreadable] = useState<Problem | null>(null);
  const [savedAt, setSavedAt] = useState<string | null>(null);
  const task = useTask();

  // Any other page is read again whenever the newest has been, since its entries may have moved.
  const isNewest = wanted === 0 && !spam;
  useEffect(() => {
    if (isNewest) return;
    let isCurrent = true;
    api.history(wanted, spam).then(
      (page) => {
        if (!isCurrent) return;
        setUnreadable(null);
        // History can shrink under the reader, as when the practice network is reset.
        if (page.entries.length === 0 && wanted > 0) setWanted(0);
        else setOlder(page);
      },
      (error: unknown) => setUnreadable(toProblem(error)),
    );
    return () => void (isCurrent = false);
  }, [isNewest, wanted, spam, newest]);

  const { first, entries, has_older, has_folded } = !isNewest && older ? older : newest;

  function showSpam(shown: boolean): void {
    setSpam(shown);
    setWanted(0);
    setOlder(null);
  }

  return (
    <Page
      key={first}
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
            disabled={entries.length === 0 && !has_folded}
            onClick={() => task.run(() => api.saveHistory().then(setSavedAt))}
          >
            Export CSV
          </Button>
        </div>
      }
    >
      <ProblemCallout problem={task.problem ?? unreadable} />
      {savedAt !== null && !task.problem && (
        <SavedFile
          title="History saved"
          path={savedAt}
          note="The file is not encrypted, and it includes private payments and memos."
        />
      )}
      <BacklogNote backlog={overview.backlog} />
      {(spam || has_folded) && (
        <Checkbox label="Show dust, and tokens that you did not ask for" checked={spam} onChange={showSpam} />
      )}
      <EntryList entries={entries} navigate={navigate} />
      {(first > 0 || has_older) && (
        <nav className="pager" aria-label="Pages">
          <Button small icon={ChevronLeft} disabled={wanted === 0} onClick={() => setWanted(wanted - 1)}>
            Newer
          </Button>
          <span className="hint">
            {first + 1}–{first + entries.length}
          </span>
          <Button small disabled={!has_older} onClick={() => setWanted(wanted + 1)}>
            Older <ChevronRight />
          </Button>
        </nav>
      )}
    </Page>
  );
}
