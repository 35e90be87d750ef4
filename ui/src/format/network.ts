import type { NetworkChoice } from "../bindings";

export const NETWORKS: Record<NetworkChoice, { label: string; description: string }> = {
  practice: { label: "Practice", description: "A chain on this computer, with free money" },
  devnet: { label: "Devnet", description: "Solana’s public test network" },
  mainnet: { label: "Mainnet", description: "Solana itself, with real money" },
  custom: { label: "Custom", description: "Described by your own network file" },
};
