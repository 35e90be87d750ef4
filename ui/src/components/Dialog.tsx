import { type ReactNode, useEffect, useId, useRef } from "react";

import { useTask } from "../state/task";
import { Button } from "./Button";
import { ProblemCallout } from "./Callout";

interface Props {
  title: string;
  /** The answer that changes nothing. It has the focus, and Escape gives it too. */
  decline: string;
  accept: string;
  /** The answer that is put forward. */
  advised: "decline" | "accept";
  onAccept: () => Promise<unknown>;
  onClose: () => void;
  children: ReactNode;
}

/** A question that blocks the window until it is answered. */
export function Dialog({ title, decline, accept, advised, onAccept, onClose, children }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const task = useTask();
  // Closing the element, not just removing it, is what hands the focus back.
  const close = (): void => dialog.current?.close();

  useEffect(() => {
    if (dialog.current?.open === false) dialog.current.showModal();
  }, []);

  return (
    <dialog ref={dialog} role="alertdialog" aria-labelledby={id} aria-describedby={`${id}-text`} onClose={onClose}>
      <div className="stack">
        <h2 id={id}>{title}</h2>
        <div id={`${id}-text`} className="stack">
          {children}
        </div>
        <ProblemCallout problem={task.problem} />
        <div className="actions">
          <Button look={advised === "decline" ? "primary" : "secondary"} onClick={close}>
            {decline}
          </Button>
          <Button
            look={advised === "accept" ? "primary" : "secondary"}
            busy={task.busy}
            onClick={() => task.run(() => onAccept().then(close))}
          >
            {accept}
          </Button>
        </div>
      </div>
    </dialog>
  );
}
