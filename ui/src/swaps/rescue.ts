import { useState } from "react";

import { api } from "../api";
import { type Task, useTask } from "../state/task";

interface Rescue extends Pick<Task, "busy" | "problem"> {
  /** Where the rescue file was last saved from this screen. */
  path: string | null;
  save: () => void;
}

export function useRescue(id: string): Rescue {
  const [path, setPath] = useState<string | null>(null);
  const { busy, problem, run } = useTask();
  return { busy, problem, path, save: () => run(() => api.saveRescue(id).then(setPath)) };
}
