// The other side of `src-tauri/src/personal.rs`. A failure rejects with a `Problem`.

import { invoke } from "@tauri-apps/api/core";

import type { Contact, PaymentLink, RestoredBackup, ScreenSettings, SweepProposal } from "../bindings";

export const personal = {
  /** Resolves to a warning, if the address looks like another. */
  addContact: (contact: Contact): Promise<string | null> => invoke("add_contact", { contact }),
  removeContact: (name: string): Promise<null> => invoke("remove_contact", { name }),
  setLabel: (id: string, text: string): Promise<null> => invoke("set_label", { id, text }),
  openExplorer: (id: string): Promise<null> => invoke("open_explorer", { id }),

  readLink: (link: string): Promise<PaymentLink> => invoke("read_link", { link }),
  makeLink: (wanted: PaymentLink): Promise<string> => invoke("make_link", { wanted }),
  proposeSweep: (key: Uint8Array): Promise<SweepProposal> => invoke("propose_sweep", { key: [...key] }),

  /** Each resolves to the path of the file. */
  saveBackup: (): Promise<string> => invoke("save_backup"),
  saveLog: (): Promise<string> => invoke("save_log"),
  restoreBackup: (file: Uint8Array): Promise<RestoredBackup> => invoke("restore_backup", { bytes: [...file] }),

  setScreenSettings: (settings: ScreenSettings): Promise<null> => invoke("set_screen_settings", { settings }),

  /** Nothing waits for these two, and nothing can be done if they fail. */
  touch: (): void => void invoke("touch").catch(String),
  logFailure: (code: string): void => void invoke("log_failure", { code }).catch(String),
};
