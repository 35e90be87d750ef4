import { type ReactNode, useState } from "react";

import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Form } from "../components/Form";
import { PasswordField } from "../components/PasswordField";
import { problemAmong, problemExcept, useTask } from "../state/task";

interface Props {
  action: string;
  submit: (password: string) => Promise<void>;
}

/** Asks for the wallet's password before doing something that needs it. */
export function PasswordPrompt({ action, submit }: Props): ReactNode {
  const [password, setPassword] = useState("");
  const task = useTask();
  return (
    <Form onSubmit={() => task.run(() => submit(password))} onEdit={task.clear}>
      <PasswordField
        label="Password"
        autoFocus
        value={password}
        onChange={setPassword}
        problem={problemAmong(task, "wrong_password")}
      />
      <ProblemCallout problem={problemExcept(task, "wrong_password")} />
      <Button type="submit" look="primary" busy={task.busy}>
        {action}
      </Button>
    </Form>
  );
}
