import { ChevronLeft, ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";

import { Button } from "../components/Button";
import { Page } from "../components/Page";
import type { Navigate } from "../shell/route";
import { useWallet } from "../state/snapshot";
import { EntryList } from "./EntryList";

const PAGE_SIZE = 25;

export function Activity({ navigate }: { navigate: Navigate }): ReactNode {
  const { history } = useWallet();
  const [wanted, setWanted] = useState(0);
  const last = Math.max(0, Math.ceil(history.length / PAGE_SIZE) - 1);
  // History can shrink under the reader, as when the practice network is reset.
  const page = Math.min(wanted, last);
  const first = page * PAGE_SIZE;
  const entries = history.slice(first, first + PAGE_SIZE);

  return (
    <Page key={page} wide title="Activity">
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
