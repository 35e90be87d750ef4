import { ScanQrCode } from "lucide-react";
import type { ReactNode } from "react";

import { api } from "../api";
import type { SwapProposal } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { FileButton } from "../components/FileButton";
import { Form } from "../components/Form";
import { TextArea } from "../components/TextArea";
import { problemAmong, problemExcept, useTask } from "../state/task";

interface Props {
  label: string;
  message: string;
  shielded: boolean;
  onChange: (message: string) => void;
  onProposed: (proposal: SwapProposal) => void;
  /** Fields that come after the message. */
  children?: ReactNode;
}

/** Takes the other person's offer or reply, as text or from a picture of its QR code. */
export function MessageForm({ label, message, shielded, onChange, onProposed, children }: Props): ReactNode {
  const task = useTask();
  const scan = useTask();

  function edit(text: string): void {
    task.clear();
    scan.clear();
    onChange(text);
  }

  async function read(file: File): Promise<void> {
    // The decoder is large and seldom needed.
    const { readQrImage } = await import("./qrImage");
    const text = await readQrImage(file);
    if (text === null)
      scan.refuse("bad_swap", "No QR code could be read in that file. Try a sharper picture, or paste the text.");
    else edit(text);
  }

  function review(): void {
    scan.clear();
    if (message.trim() === "") task.refuse("bad_swap", "Paste the message that the other person sent you.");
    else task.run(() => api.proposeSwap({ how: "accept", message, shielded }).then(onProposed));
  }

  return (
    <Form onSubmit={review}>
      <TextArea
        label={label}
        rows={5}
        placeholder="Paste it here"
        enterSubmits
        value={message}
        onChange={edit}
        problem={scan.problem ?? problemAmong(task, "bad_swap")}
      />
      {children}
      <ProblemCallout problem={problemExcept(task, "bad_swap")} />
      <div className="actions">
        <FileButton icon={ScanQrCode} accept="image/*" busy={scan.busy} onFile={(file) => scan.run(() => read(file))}>
          Read a QR image
        </FileButton>
        <Button type="submit" look="primary" busy={task.busy}>
          Review
        </Button>
      </div>
    </Form>
  );
}
