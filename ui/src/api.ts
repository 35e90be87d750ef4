// Everything that the window can ask of the wallet, and hear from it. A failure rejects with a `Problem`.

import { listen } from "@tauri-apps/api/event";

import { commands, type Progress } from "./bindings";

/** Resolves, once it is listening, to the function that stops it. */
type Listening = Promise<() => void>;

export const api = {
  ...commands,
  onChanged: (handle: () => void): Listening => listen("changed", handle),
  onClosing: (handle: () => void): Listening => listen("closing", handle),
  onProgress: (handle: (progress: Progress) => void): Listening =>
    listen<Progress>("progress", (event) => handle(event.payload)),
};

/** A file's contents, as a command takes them. */
export async function bytesOf(file: Blob): Promise<number[]> {
  return [...new Uint8Array(await file.arrayBuffer())];
}
