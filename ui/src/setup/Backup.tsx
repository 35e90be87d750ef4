import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Recovery } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Field } from "../components/Field";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";
import { Phrase } from "./Phrase";
import { pickPositions } from "./positions";

const WORDS_ASKED = 3;

interface Props extends Recovery {
  onConfirmed: () => void;
  onLater: () => void;
}

/** Shows the phrase, then checks that it was written down. */
export function Backup({ words, passphrase, onConfirmed, onLater }: Props): ReactNode {
  const [written, setWritten] = useState(false);
  if (written) return <Confirm length={words.length} onBack={() => setWritten(false)} onConfirmed={onConfirmed} />;
  return (
    <Page
      title="Write down your recovery phrase"
      lead={`These ${words.length} words, in order, are the only way back to your money if this computer is lost.`}
    >
      <Phrase words={words} passphrase={passphrase} />
      <div className="actions">
        <Button onClick={onLater}>Do this later</Button>
        <Button look="primary" onClick={() => setWritten(true)}>
          I have written it down
        </Button>
      </div>
    </Page>
  );
}

interface ConfirmProps {
  length: number;
  onBack: () => void;
  onConfirmed: () => void;
}

function Confirm({ length, onBack, onConfirmed }: ConfirmProps): ReactNode {
  const { reload } = useSnapshot();
  const [answers, setAnswers] = useState(() =>
    pickPositions(WORDS_ASKED, length).map((position) => ({ position, word: "" })),
  );
  const task = useTask();

  function answer(position: number, word: string): void {
    setAnswers(answers.map((old) => (old.position === position ? { position, word } : old)));
  }

  return (
    <Page title="Confirm your phrase" lead="Type these words from your copy, to be sure it is right." onBack={onBack}>
      <Form
        onSubmit={() => task.run(() => api.confirmBackup(answers).then(reload).then(onConfirmed))}
        onEdit={task.clear}
      >
        <div className="columns">
          {answers.map(({ position, word }, index) => (
            <Field key={position} label={`Word ${position}`}>
              {(control) => (
                <input
                  {...control}
                  className="input"
                  autoFocus={index === 0}
                  value={word}
                  onChange={(event) => answer(position, event.target.value)}
                />
              )}
            </Field>
          ))}
        </div>
        <ProblemCallout problem={task.problem} />
        <Button type="submit" look="primary" busy={task.busy}>
          Confirm
        </Button>
      </Form>
    </Page>
  );
}
