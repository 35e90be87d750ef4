import { type ComponentType, type ReactNode, useState } from "react";

import type { SendingSettings } from "../../bindings";
import { ProblemCallout } from "../../components/Callout";
import { Form } from "../../components/Form";
import { useTask } from "../../state/task";
import { SaveRow } from "../SaveRow";

export type Save = (change: Partial<SendingSettings>) => Promise<void>;

export interface FieldsProps {
  settings: SendingSettings;
  edit: (change: Partial<SendingSettings>) => void;
}

interface Props {
  settings: SendingSettings;
  save: Save;
  button: string;
  fields: ComponentType<FieldsProps>;
}

/** A form for part of the sending settings. It saves only its own changes, so two open forms cannot undo each other. */
export function PartForm({ settings, save, button, fields: Fields }: Props): ReactNode {
  const [change, setChange] = useState<Partial<SendingSettings>>({});
  const [saved, setSaved] = useState(false);
  const task = useTask();

  function edit(more: Partial<SendingSettings>): void {
    task.clear();
    setSaved(false);
    setChange({ ...change, ...more });
  }

  return (
    <Form onSubmit={() => task.run(() => save(change).then(() => setSaved(true)))}>
      <Fields settings={{ ...settings, ...change }} edit={edit} />
      <ProblemCallout problem={task.problem} />
      <SaveRow label={button} busy={task.busy} status={saved && "Saved."} />
    </Form>
  );
}
