import { BookUser, Download, FileUp, ScrollText } from "lucide-react";
import { type ReactNode, use, useState } from "react";

import { api, bytesOf } from "../api";
import type { RestoredBackup } from "../bindings";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { FileButton } from "../components/FileButton";
import { SavedFile } from "../components/SavedFile";
import { counted } from "../format/count";
import type { Navigate } from "../shell/navigation";
import { Paying } from "../state/paying";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";

const MAX_BACKUP_BYTES = 16 << 20;

/** The settings' way to the address book, the backup and the log. */
export function YourData({ navigate }: { navigate: Navigate }): ReactNode {
  const { reload } = useWallet();
  const [result, setResult] = useState<ReactNode>(null);
  const task = useTask();
  const paying = use(Paying);

  function run(work: () => Promise<ReactNode>): void {
    setResult(null);
    task.run(() => work().then(setResult));
  }

  function save(title: string, note: string, work: () => Promise<string>): void {
    run(async () => <SavedFile title={title} path={await work()} note={note} />);
  }

  async function restore(file: File): Promise<ReactNode> {
    const restored = await api.restoreBackup(await bytesOf(file));
    await reload();
    return <Restored {...restored} />;
  }

  function choose(file: File): void {
    if (file.size > MAX_BACKUP_BYTES) task.refuse("bad_file", "That file is too large to be a backup.");
    else run(() => restore(file));
  }

  return (
    <>
      <p className="muted">
        The recovery phrase restores your funds and history. A backup holds the rest: contacts, labels, endpoints and
        this network’s open swaps.
      </p>
      <div className="row">
        <Button icon={BookUser} onClick={() => navigate({ page: "contacts" })}>
          Address book
        </Button>
        <Button
          icon={Download}
          onClick={() =>
            save(
              "Backup saved",
              "It is encrypted, and holds no key to your funds. Keep a copy elsewhere.",
              api.saveBackup,
            )
          }
        >
          Save backup
        </Button>
        <FileButton icon={FileUp} busy={task.busy} disabled={paying} onFile={choose}>
          Restore backup
        </FileButton>
        <Button
          icon={ScrollText}
          onClick={() =>
            save("Log saved", "It has times and error codes, and no key, address, amount or host.", api.saveLog)
          }
        >
          Export log
        </Button>
      </div>
      <ProblemCallout problem={task.problem} />
      {!task.problem && result}
    </>
  );
}

function Restored({ contacts, labels, swaps, endpoints, warnings }: RestoredBackup): ReactNode {
  const added = [
    contacts > 0 && counted(contacts, "contact"),
    labels > 0 && counted(labels, "label"),
    swaps > 0 && counted(swaps, "open swap"),
    endpoints && "your endpoints",
  ].filter((part) => part !== false);
  const whole = warnings.length === 0;
  return (
    <Callout
      tone={whole ? "good" : "warning"}
      role="status"
      title={whole ? "Backup restored" : "Backup partly restored"}
    >
      <p>{added.length > 0 ? `Added ${new Intl.ListFormat("en-GB").format(added)}.` : "Nothing was added."}</p>
      {warnings.map((warning, index) => (
        <p key={index}>{warning}</p>
      ))}
    </Callout>
  );
}
