import { createContext } from "react";

/** Whether a payment is under way, during which the settings that it relies on must not change. */
export const Paying = createContext(false);
