import { ExternalLink, Pencil } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { HistoryEntry } from "../bindings";
import { Button } from "../components/Button";
import { CopyButton } from "../components/CopyButton";
import { Dialog } from "../components/Dialog";
import { Fact } from "../components/Facts";
import { Form } from "../components/Form";
import { TextField } from "../components/TextField";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { ContactName } from "../contacts/Contacts";

/** The facts of an entry that are not the chain's: its contact, its label and its explorer page. */
export function EntryExtras({ entry }: { entry: HistoryEntry }): ReactNode {
  const { address, status, explorer_url } = entry;
  const isContact = useWallet().overview.contacts.some((contact) => contact.address === address);
  return (
    <>
      {address !== null && isContact && (
        <Fact label="Contact">
          <ContactName address={address} />
        </Fact>
      )}
      {status !== "pending" && status !== "unknown" && <Label entry={entry} />}
      {explorer_url !== null && <Explorer id={entry.id} url={explorer_url} />}
    </>
  );
}

function Label({ entry: { id, label } }: { entry: HistoryEntry }): ReactNode {
  const { reload } = useWallet();
  const [draft, setDraft] = useState<string | null>(null);
  const [edited, setEdited] = useState(false);
  const task = useTask();

  function close(): void {
    setDraft(null);
    setEdited(true);
  }

  return (
    <Fact label="Label">
      {draft === null ? (
        <div className="with-action">
          <span className={label === null ? "muted" : "entry-text"}>{label ?? "Only you would see it"}</span>
          <Button small icon={Pencil} autoFocus={edited} onClick={() => setDraft(label ?? "")}>
            {label === null ? "Add label" : "Edit label"}
          </Button>
        </div>
      ) : (
        <Form onSubmit={() => task.run(() => api.setLabel(id, draft).then(reload).then(close))} onEdit={task.clear}>
          <TextField label="Your label" autoFocus value={draft} onChange={setDraft} problem={task.problem} />
          <div className="row">
            <Button small type="submit" look="primary" busy={task.busy}>
              Save label
            </Button>
            <Button small onClick={close}>
              Cancel
            </Button>
          </div>
        </Form>
      )}
    </Fact>
  );
}

function Explorer({ id, url }: { id: string; url: string }): ReactNode {
  const [asking, setAsking] = useState(false);
  const { host } = new URL(url);
  return (
    <Fact label="Explorer">
      <div className="with-action">
        <span className="grow">{host}</span>
        <CopyButton compact text={url} label="Copy link" />
        <Button small icon={ExternalLink} onClick={() => setAsking(true)}>
          Open
        </Button>
      </div>
      {asking && (
        <Dialog
          title={`Open ${host}?`}
          decline="Cancel"
          accept="Open in browser"
          advised="accept"
          onAccept={() => api.openExplorer(id)}
          onClose={() => setAsking(false)}
        >
          <p>
            That site will see which transaction you look at, and from which IP address. Your browser does not use
            Gloam’s proxy.
          </p>
        </Dialog>
      )}
    </Fact>
  );
}
