// Between the wallet's Bitcoin settings and the text of the form. The wallet does the checking.

import type { BitcoinSettings, SshHost } from "../../bindings";

export type HostDraft = Record<keyof SshHost, string>;

export interface BackendDraft {
  kind: "none" | "core" | "electrum";
  chain: string;
  servers: string;
  url: string;
  login: "cookie" | "password";
  cookieFile: string;
  user: string;
  password: string;
  wallet: string;
  tunnelled: boolean;
  target: HostDraft;
  jumps: boolean;
  jump: HostDraft;
  identity: string;
  remotePort: string;
}

function hostDraft(ssh: SshHost | null | undefined): HostDraft {
  return { host: ssh?.host ?? "", user: ssh?.user ?? "", port: ssh?.port?.toString() ?? "" };
}

export function toDraft(settings: BitcoinSettings | null): BackendDraft {
  const tunnel = settings?.tunnel;
  return {
    kind: settings === null ? "none" : settings.rpc_url === null ? "electrum" : "core",
    chain: settings?.chain ?? "",
    servers: settings?.electrum.join("\n") ?? "",
    url: settings?.rpc_url ?? "",
    login: settings?.user && settings.cookie_file === null ? "password" : "cookie",
    cookieFile: settings?.cookie_file ?? "",
    user: settings?.user ?? "",
    password: settings?.password ?? "",
    wallet: settings?.wallet ?? "",
    tunnelled: Boolean(tunnel),
    target: hostDraft(tunnel?.target),
    jumps: Boolean(tunnel?.jump),
    jump: hostDraft(tunnel?.jump),
    identity: tunnel?.identity ?? "",
    remotePort: tunnel?.remote_port?.toString() ?? "",
  };
}

const optional = (text: string): string | null => text.trim() || null;

/** A typed port: null if it is blank, and NaN if it is no port. */
function port(text: string): number | null {
  if (text.trim() === "") return null;
  const number = /^\s*\d+\s*$/.test(text) ? Number(text) : NaN;
  return number >= 1 && number <= 65535 ? number : NaN;
}

function host(draft: HostDraft): SshHost {
  return { host: draft.host.trim(), user: draft.user.trim(), port: port(draft.port) };
}

/** The settings in a draft. Only what the form shows is kept, so a password left in a hidden field is not stored. */
export function toSettings(draft: BackendDraft): BitcoinSettings | null {
  if (draft.kind === "none") return null;
  const core = draft.kind === "core";
  const byPassword = core && draft.login === "password";
  return {
    chain: optional(draft.chain),
    electrum: core ? [] : draft.servers.split(/\s+/).filter(Boolean),
    rpc_url: core ? draft.url.trim() : null,
    cookie_file: core && !byPassword ? optional(draft.cookieFile) : null,
    user: byPassword ? optional(draft.user) : null,
    password: byPassword ? draft.password || null : null,
    wallet: core ? optional(draft.wallet) : null,
    tunnel:
      core && draft.tunnelled
        ? {
            target: host(draft.target),
            jump: draft.jumps ? host(draft.jump) : null,
            identity: draft.identity.trim(),
            remote_port: port(draft.remotePort),
          }
        : null,
  };
}

/** Whether a port is NaN, which the wallet cannot catch: it would arrive as "use the default port". */
export function hasBadPort(settings: BitcoinSettings | null): boolean {
  const tunnel = settings?.tunnel;
  return [tunnel?.target.port, tunnel?.jump?.port, tunnel?.remote_port].some(Number.isNaN);
}
