import { type ReactNode, useState } from "react";

import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Form } from "../components/Form";
import { PasswordField } from "../components/PasswordField";
import { useSnapshot } from "../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../state/task";

interface Props {
  action: string;
  autoFocus?: boolean;
  /** Whether the form asks for the current password too, and passes it to `save`. */
  askCurrent?: boolean;
  save: (password: string, current: string) => Promise<void>;
  /** Fields that come before the passwords. */
  children?: ReactNode;
}

export function NewPasswordForm({ action, autoFocus, askCurrent, save, children }: Props): ReactNode {
  const least = useSnapshot().state.min_password_chars;
  const [current, setCurrent] = useState("");
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const task = useTask();
  const wrongCurrent = askCurrent ? problemAmong(task, "wrong_password") : null;

  function submit(): void {
    // The wallet counts code points, and `length` would count UTF-16 units.
    if (Array.from(password).length < least) task.refuse("short_password", `Use at least ${least} characters.`);
    else if (password !== repeated) task.refuse("passwords_differ", "The two passwords differ.");
    else task.run(() => save(password, current));
  }

  return (
    <Form onSubmit={submit} onEdit={task.clear}>
      {children}
      {askCurrent && (
        <PasswordField
          label="Current password"
          value={current}
          onChange={setCurrent}
          autoFocus={autoFocus}
          problem={wrongCurrent}
        />
      )}
      <PasswordField
        label="New password"
        hint={`At least ${least} characters. A few unrelated words work well.`}
        value={password}
        onChange={setPassword}
        autoFocus={autoFocus && !askCurrent}
        problem={problemAmong(task, "short_password")}
      />
      <PasswordField
        label="New password again"
        value={repeated}
        onChange={setRepeated}
        problem={problemAmong(task, "passwords_differ")}
      />
      {!wrongCurrent && <ProblemCallout problem={problemExcept(task, "short_password", "passwords_differ")} />}
      <Button type="submit" look="primary" busy={task.busy}>
        {action}
      </Button>
    </Form>
  );
}
